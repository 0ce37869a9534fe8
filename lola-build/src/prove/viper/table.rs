//! `Table`, `Place` and `Moment`, with the contracts that lola-core gives them.
//!
//! A table is a record of maps from its keys. A place knows the keys that are still ahead of it. A method that is called
//! outside its contract gives a value of which nothing is known, so the functions that call it need no precondition.

use super::sorts::in_range;
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{IntType, Type};
use crate::prove::rust::{ConstItem, Fallible, InstanceTy, TableTy, Ty, reject_method};

pub const PLACE: &str = "domain Place {
  function Place$none(): Place
  function Place$exists(p: Place): Bool
  function Place$epoch(p: Place): Int
  function Place$left(p: Place): Int
  axiom { !Place$exists(Place$none()) }
  axiom { forall p: Place :: { Place$left(p) } Place$exists(p) ? 0 < Place$left(p) : 0 == Place$left(p) }
}";

// `#S` stands for the map's sort, `#K` for its keys', `#V` for its values', and `#SEEN` for the trigger of its keys.
const MAP: &str = "domain #S {
  function #S$filled(v: #V): #S
  function #S$get(m: #S, k: #K): #V
  function #S$set(m: #S, k: #K, v: #V): #S
  axiom { forall m: #S, k: #K :: { #S$get(m, k) } #SEEN(k) }
  axiom { forall v: #V, k: #K :: { #S$get(#S$filled(v), k) } #S$get(#S$filled(v), k) == v }
  axiom { forall m: #S, k: #K, v: #V, j: #K :: { #S$get(#S$set(m, k, v), j) } #S$get(#S$set(m, k, v), j) == (j == k ? v : #S$get(m, j)) }
}";

// `#S` stands for the table's sort, `#V` for its instances', `#N` for its capacity and `#END` for the end of time.
// `#HAS`, `#ROW` and `#RANK` start a read of a map of `t`, which a key and a `)` complete.
const TABLE: &str = "domain #S$Places {
  function #S$key_at(p: Place): #K
  function #S$ahead(p: Place, k: #K): Bool
  function #S$first_key(t: #S): #K
  function #S$new_epoch(t: #S, now: Moment): Int
  function #S$any_instance(t: #S, p: Place): #V
  function #S$any_key(t: #S, p: Place): #K
  function #S$any_flag(t: #S, p: Place, clock: Int, now: Moment, length: Int): Bool
  function #S$any_number(t: #S, p: Place, now: Moment, which: Int): Int
  axiom { forall p: Place :: { #S$key_at(p) } Place$exists(p) ==> #S$ahead(p, #S$key_at(p)) }
  axiom { forall p: Place, k: #K :: { #S$ahead(p, k) } #SEEN(k) && (#S$ahead(p, k) ==> Place$exists(p)) }
}
function #S$has(t: #S, k: #K): Bool decreases { #HASk) }
function #S$of(t: #S, k: #K): #V decreases { #HASk) ? #ROWk) : t.#S$newborn }
function #S$is_full(t: #S): Bool decreases { #FULL }
function #S$is_older(t: #S, k: #K, j: #K): Bool decreases { #HASk) && #HASj) && #RANKk) < #RANKj) }
function #S$is_at(t: #S, p: Place): Bool decreases { Place$exists(p) && Place$epoch(p) == t.#S$epoch && #HAS#S$key_at(p)) }
function #S$knows(t: #S, p: Place): Bool decreases {
  Place$exists(p) ==> #S$is_at(t, p) && (forall k: #K :: { #SEEN(k) } #SEEN(k) && #S$ahead(p, k) ==> #HASk))
}
function #S$get(t: #S, p: Place): #V decreases {
  #S$is_at(t, p) ? #ROW#S$key_at(p)) : Place$exists(p) ? #S$any_instance(t, p) : t.#S$newborn
}
function #S$key(t: #S, p: Place): #K decreases { #S$is_at(t, p) ? #S$key_at(p) : #S$any_key(t, p) }
function #S$all(t: #S): Place
  ensures Place$epoch(result) == t.#S$epoch && Place$left(result) <= #N
  ensures forall k: #K :: { #SEEN(k) } #SEEN(k) ==> #S$ahead(result, k) == #HASk)
  decreases
function #S$only(t: #S, key: #K): Place
  ensures Place$epoch(result) == t.#S$epoch && Place$left(result) <= 1 && Place$exists(result) == #HASkey)
  ensures Place$exists(result) ==> #S$key_at(result) == key
  ensures forall k: #K :: { #SEEN(k) } #SEEN(k) ==> #S$ahead(result, k) == (k == key && #HASk))
  decreases
function #S$next(t: #S, p: Place): Place
  ensures Place$exists(p) && #S$knows(t, p) ==> Place$epoch(result) == t.#S$epoch && Place$left(result) < Place$left(p)
    && (Place$exists(result) ==> #RANK#S$key_at(p)) < #RANK#S$key_at(result)))
    && (forall k: #K :: { #SEEN(k) } #SEEN(k) ==> #S$ahead(result, k) == (#S$ahead(p, k) && k != #S$key_at(p)))
  decreases
function #S$deadline(t: #S, k: #K, clock: Int): Int decreases {
  let d == (#DEADLINE) in (d < 0 ? 0 : #END < d ? #END : d)
}
function #S$period(t: #S, clock: Int): Int decreases { #PERIOD }
function #S$origin(t: #S, k: #K): Moment decreases { #ORIGINk) }
function #S$is_in_order(t: #S, now: Moment): Bool decreases {
  Moment$is_proper(now) && (forall k: #K :: { #SEEN(k) } #SEEN(k) && #HASk) ==> #IN_ORDER)
}
function #S$first_deadline(t: #S): Int
  ensures 0 <= result && result <= #END
  ensures forall k: #K :: { #SEEN(k) } #SEEN(k) && #HASk) ==> #NO_EARLIER
  ensures result < #END ==> (let k == (#S$first_key(t)) in #HASk) && (#REACHED))
  decreases
function #S$deadline_or(t: #S, other: Moment): Moment
  ensures Moment$is_proper(other) && Moment$exact(other) <= #END ==> Moment$is_proper(result)
    && Moment$exact(result) == (#S$first_deadline(t) < Moment$exact(other) ? #S$first_deadline(t) : Moment$exact(other))
  decreases
function #S$due(t: #S, clock: Int, now: Moment): Place
  ensures #S$is_in_order(t, now) && Moment$exact(now) < #END ==> Place$epoch(result) == t.#S$epoch && Place$left(result) <= #N
    && (forall k: #K :: { #SEEN(k) } #SEEN(k) ==> #S$ahead(result, k) == (#HASk) && #S$deadline(t, k, clock) == Moment$exact(now)))
  decreases
function #S$is_due(t: #S, p: Place, clock: Int, now: Moment): Bool decreases {
  #S$is_at(t, p) && Moment$is_proper(now) && Moment$exact(now) < #END
    ? #S$deadline(t, #S$key_at(p), clock) == Moment$exact(now) : #S$any_flag(t, p, clock, now, -1)
}
function #S$is_due_within(t: #S, p: Place, clock: Int, now: Moment, length: Moment): Bool decreases {
  #S$is_at(t, p) && Moment$is_proper(now) && Moment$is_proper(length) && #S$deadline(t, #S$key_at(p), clock) < #END
    ? #S$deadline(t, #S$key_at(p), clock) < Moment$exact(now) + Moment$exact(length)
    : #S$any_flag(t, p, clock, now, Moment$exact(length))
}
function #S$local_nanos(t: #S, p: Place, now: Moment): Int decreases {
  !#S$is_at(t, p) ? #S$any_number(t, p, now, 0) : (let o == (#S$origin(t, #S$key_at(p))) in
    (o.Moment$nanos < now.Moment$nanos ? now.Moment$nanos - o.Moment$nanos
      : o.Moment$nanos == now.Moment$nanos && o.Moment$part == now.Moment$part ? 0 : 1))
}
function #S$age(t: #S, p: Place, now: Moment): Int decreases {
  !#S$is_at(t, p) ? #S$any_number(t, p, now, 1) : (let o == (#S$origin(t, #S$key_at(p))) in
    (let a == (now.Moment$nanos - o.Moment$nanos - (now.Moment$part < o.Moment$part ? 1 : 0)) in (a < 0 ? 0 : a)))
}
function #S$passed(t: #S, clock: Int, now: Moment): #TIMES
  ensures forall k: #K :: { #SEEN(k) } #SEEN(k) ==> #TIMES$get(result, k)
    == (#S$deadline(t, k, clock) == Moment$exact(now) ? Moment$exact(now) + #S$period(t, clock) : #S$deadline(t, k, clock))
  decreases";

const U64: Ty = Ty::Scalar(Type::Int(IntType::UInt64));
const TRUTH: Ty = Ty::Scalar(Type::Bool);
pub const MOMENT: Ty = Ty::Instance(InstanceTy::Moment);
pub const PLACE_TYPE: Ty = Ty::Instance(InstanceTy::Place);

impl TableTy {
    pub(super) fn key_type(&self) -> Ty {
        match self.key.as_slice() {
            [] => Ty::Unit,
            [only] => Ty::Scalar(*only),
            parts => Ty::Tuple(parts.iter().copied().map(Ty::Scalar).collect()),
        }
    }

    fn map_to(&self, value: Ty) -> ViperType {
        ViperType::Map(self.clone(), value)
    }

    /// The fields of its record. A rank is greater for a younger instance, and an epoch ends when a `Place` goes stale.
    pub(super) fn fields(&self) -> Vec<(String, ViperType)> {
        let instance = Ty::Struct(self.instance.clone());
        let mut fields = vec![
            ("newborn".into(), ViperType::Of(instance.clone())),
            ("members".into(), self.map_to(TRUTH)),
            ("rows".into(), self.map_to(instance)),
            ("ranks".into(), self.map_to(Ty::Wide)),
            ("origins".into(), self.map_to(MOMENT)),
        ];
        fields.extend(["len", "next_rank", "epoch"].map(|name| (name.into(), ViperType::Integer)));
        for clock in 0..self.clocks {
            fields.push((format!("period{clock}"), ViperType::Integer));
            fields.push((format!("deadlines{clock}"), self.map_to(Ty::Wide)));
        }
        fields
    }

    fn whole(&self, text: &str) -> ViperExpr {
        ViperExpr::new(text.into(), Ty::Instance(InstanceTy::Table(self.clone())))
    }

    /// `part` for each clock, with `operator` between them and `neutral` before.
    fn for_each_clock(&self, neutral: &str, operator: &str, part: impl Fn(u64) -> String) -> String {
        (0..self.clocks).fold(neutral.to_owned(), |all, clock| format!("{all} {operator} ({})", part(clock)))
    }
}

impl ViperWriter<'_> {
    /// The parts of a nanosecond. Each `Table::new` must be given just these.
    fn parts(&self) -> u64 {
        if let Some(&ConstItem::Counter(parts)) = self.program.constants.get("PARTS") { parts } else { 1 }
    }

    fn end_of_time(&self) -> u128 {
        u128::from(u64::MAX) * u128::from(self.parts())
    }

    pub fn moment_functions(&self) -> String {
        let parts = self.parts();
        let nanos = in_range("m.Moment$nanos", IntType::UInt64);
        format!(
            "function Moment$exact(m: Moment): Int decreases {{ m.Moment$nanos * {parts} + m.Moment$part }}\n\
             function Moment$is_proper(m: Moment): Bool decreases {{ {nanos} && 0 <= m.Moment$part && m.Moment$part < {parts} }}"
        )
    }

    /// The function that is true of every value of `sort`. Each quantifier has it as its trigger, and each read of a map
    /// or a list mentions it, so all that is known of a key comes up together. There is one for each `name`.
    pub fn trigger(&mut self, name: &str, sort: &str) -> Fallible<String> {
        let only = if sort == "Unit$" { " && k == new$Unit$()" } else { "" };
        self.declared(format!("seen${name}"), |_, name| {
            Ok(format!(
                "domain Of${name} {{ function {name}(k: {sort}): Bool axiom {{ forall k: {sort} :: {{ {name}(k) }} {name}(k){only} }} }}"
            ))
        })
    }

    /// The sort of a table's keys, and their trigger.
    pub fn keys(&mut self, table: &TableTy, line: usize) -> Fallible<(String, String)> {
        let key = self.sort(&ViperType::Of(table.key_type()), line)?;
        let trigger = self.trigger(&table.instance, &key)?;
        Ok((key, trigger))
    }

    pub fn map_sort(&mut self, table: &TableTy, value: &Ty, line: usize) -> Fallible<String> {
        let (key, trigger) = self.keys(table, line)?;
        let value = self.sort(&ViperType::Of(value.clone()), line)?;
        self.declared(format!("Map${}${value}", table.instance), |_, name| {
            Ok(MAP.replace("#SEEN", &trigger).replace("#S", name).replace("#K", &key).replace("#V", &value))
        })
    }

    /// What the map `field` of `whole` has for `key`.
    pub fn read(&mut self, whole: &ViperExpr, field: &str, key: &str, line: usize) -> Fallible<String> {
        let map = self.field(whole, field, line)?;
        Ok(format!("{}$get({}, {key})", self.sort(&map.ty, line)?, map.text))
    }

    /// The map `field` of `whole`, with `value` for `key`.
    pub fn written(
        &mut self,
        whole: &ViperExpr,
        field: &str,
        key: &str,
        value: &str,
        line: usize,
    ) -> Fallible<String> {
        let map = self.field(whole, field, line)?;
        Ok(format!("{}$set({}, {key}, {value})", self.sort(&map.ty, line)?, map.text))
    }

    /// The declarations of a table's methods.
    pub fn table_functions(&mut self, table: &TableTy, sort: &str, line: usize) -> Fallible<String> {
        let whole = table.whole("t");
        let (key, trigger) = self.keys(table, line)?;
        let mut text = TABLE.to_owned();
        for (mark, field) in
            [("#HAS", "members"), ("#ROW", "rows"), ("#RANK", "ranks"), ("#ORIGIN", "origins")]
        {
            text = text.replace(mark, self.read(&whole, field, "", line)?.trim_end_matches(')'));
        }
        let mut deadline = "0".to_owned();
        let mut period = "0".to_owned();
        for clock in 0..table.clocks {
            deadline = format!(
                "clock == {clock} ? {} : {deadline}",
                self.read(&whole, &format!("deadlines{clock}"), "k", line)?
            );
            period = format!("clock == {clock} ? t.#S$period{clock} : {period}");
        }
        let in_order = table.for_each_clock("true", "&&", |clock| {
            let deadline = format!("#S$deadline(t, k, {clock})");
            format!("Moment$exact(now) <= {deadline} && {deadline} <= Moment$exact(now) + t.#S$period{clock}")
        });
        self.sort(&ViperType::Of(PLACE_TYPE), line)?;
        let marks = [
            ("#DEADLINE", deadline),
            ("#PERIOD", period),
            ("#IN_ORDER", in_order),
            (
                "#NO_EARLIER",
                table.for_each_clock("true", "&&", |clock| format!("result <= #S$deadline(t, k, {clock})")),
            ),
            (
                "#REACHED",
                table.for_each_clock("false", "||", |clock| format!("result == #S$deadline(t, k, {clock})")),
            ),
            // The one key of a table without parameters always has room.
            ("#FULL", if table.key.is_empty() { "false".into() } else { "#N <= t.#S$len".into() }),
            ("#TIMES", self.map_sort(table, &Ty::Wide, line)?),
            ("#END", self.end_of_time().to_string()),
            ("#SEEN", trigger),
            ("#S", sort.to_owned()),
            ("#K", key),
            ("#V", self.sort(&ViperType::Of(Ty::Struct(table.instance.clone())), line)?),
            ("#N", table.capacity.to_string()),
        ];
        Ok(marks.into_iter().fold(text, |text, (mark, meaning)| text.replace(mark, &meaning)))
    }

    /// The condition that the keys and the instances of `whole` are of their types, and that a new one will be the youngest.
    pub fn is_table(&mut self, table: &TableTy, whole: &ViperExpr, line: usize) -> Fallible<String> {
        let (key, trigger) = self.keys(table, line)?;
        let instance = Ty::Struct(table.instance.clone());
        let [has, row, rank, origin] =
            ["members", "rows", "ranks", "origins"].map(|field| self.read(whole, field, "k", line));
        let newborn = self.field(whole, "newborn", line)?;
        let mut parts = vec![
            self.well_typed(&ViperExpr::new("k".into(), table.key_type()), line)?,
            self.well_typed(&ViperExpr::new(row?, instance), line)?,
        ];
        if table.clocks > 0 {
            parts.push(format!("Moment$is_proper({})", origin?));
        }
        let parts = parts.join(" && ");
        let next_rank = self.field(whole, "next_rank", line)?.text;
        Ok(format!(
            "({} && (forall k: {key} :: {{ {trigger}(k) }} {trigger}(k) && {} ==> {parts} && {} < {next_rank}))",
            self.well_typed(&newborn, line)?,
            has?,
            rank?
        ))
    }

    /// What `Table::new` makes of a new instance, the parts of a nanosecond, and the periods.
    pub fn new_table(
        &mut self,
        table: &TableTy,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let [newborn, parts, periods @ ..] = arguments else { return reject_method("new", line) };
        if parts.text != self.parts().to_string() || periods.len() as u64 != table.clocks {
            return reject_method("new", line);
        }
        let start = self.record(ViperType::Of(MOMENT), &["0".into(), "0".into()], line)?.text;
        let mut filled =
            |value: Ty, text: &str| Ok(format!("{}$filled({text})", self.map_sort(table, &value, line)?));
        let mut fields: Vec<Fallible<String>> = vec![
            Ok(newborn.text.clone()),
            filled(TRUTH, "false"),
            filled(Ty::Struct(table.instance.clone()), &newborn.text),
            filled(Ty::Wide, "0"),
            filled(MOMENT, &start),
        ];
        fields.extend(["0"; 3].map(|zero| Ok(zero.into())));
        for period in periods {
            fields.extend([Ok(format!("Moment$exact({})", period.text)), filled(Ty::Wide, "0")]);
        }
        self.record(table.whole("").ty, &fields.into_iter().collect::<Fallible<Vec<_>>>()?, line)
    }

    /// A method that does not change the table.
    pub fn table_method(
        &mut self,
        name: &str,
        table: &TableTy,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let sort = self.sort(&arguments[0].ty, line)?;
        let texts: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let instance = Ty::Struct(table.instance.clone());
        let result = match (name, texts.as_slice()) {
            ("newborn", [_]) => return self.field(&arguments[0], name, line),
            ("get_mut", [_, _]) => return self.table_method("get", table, arguments, line),
            ("is_ahead", [_, place, key]) => {
                return Ok(ViperExpr::new(format!("{sort}$ahead({place}, {key})"), TRUTH));
            }
            ("left", [_, place]) => return Ok(ViperExpr::new(format!("Place$left({place})"), U64)),
            ("has" | "is_full" | "is_older" | "knows" | "is_due" | "is_due_within", _) => TRUTH,
            ("get" | "of", _) => instance,
            ("key", _) => table.key_type(),
            ("all" | "only" | "next" | "due", _) => PLACE_TYPE,
            ("deadline" | "period" | "first_deadline", _) => Ty::Wide,
            ("origin" | "deadline_or", _) => MOMENT,
            ("local_nanos" | "age", _) if table.clocks > 0 => U64,
            _ => return reject_method(name, line),
        };
        Ok(ViperExpr::new(format!("{sort}${name}({})", texts.join(", ")), result))
    }

    /// A method that changes the table.
    pub fn table_change(
        &mut self,
        name: &str,
        table: &TableTy,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<TableChange> {
        let whole = &arguments[0];
        let sort = self.sort(&whole.ty, line)?;
        let texts: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let own = |field: &str| format!("({}).{sort}${field}", whole.text);
        let mut change =
            TableChange { needs: "true".into(), happens: "true".into(), fields: Vec::new(), result: None };
        match (name, texts.as_slice()) {
            ("close", [before, place]) => {
                change.needs = format!("{sort}$is_at({before}, {place})");
                let members =
                    self.written(whole, "members", &format!("{sort}$key_at({place})"), "false", line)?;
                change.fields =
                    vec![("members".into(), members), ("len".into(), format!("{} - 1", own("len")))];
            }
            ("pass", [before, now]) => {
                change.needs = format!(
                    "{sort}$is_in_order({before}, {now}) && Moment$exact({now}) < {}",
                    self.end_of_time()
                );
                let passed =
                    |clock| (format!("deadlines{clock}"), format!("{sort}$passed({before}, {clock}, {now})"));
                change.fields.extend((0..table.clocks).map(passed));
                change.fields.push(("epoch".into(), format!("{sort}$new_epoch({before}, {now})")));
            }
            ("spawn", [before, key, now]) => {
                if table.clocks > 0 {
                    change.needs = format!("{sort}$is_in_order({before}, {now})");
                }
                change.happens = format!("!{sort}$has({before}, {key}) && !{sort}$is_full({before})");
                change.result = Some(format!("{sort}$has({before}, {key}) || !{sort}$is_full({before})"));
                let born = [
                    ("members", "true".into()),
                    ("rows", own("newborn")),
                    ("ranks", own("next_rank")),
                    ("origins", (*now).into()),
                ];
                let deadlines = (0..table.clocks).map(|clock| {
                    (
                        format!("deadlines{clock}"),
                        format!("Moment$exact({now}) + {}", own(&format!("period{clock}"))),
                    )
                });
                for (field, value) in born
                    .map(|(field, value): (&str, String)| (field.to_owned(), value))
                    .into_iter()
                    .chain(deadlines)
                {
                    let map = self.written(whole, &field, key, &value, line)?;
                    change.fields.push((field, map));
                }
                change
                    .fields
                    .extend(["len", "next_rank"].map(|field| (field.into(), format!("{} + 1", own(field)))));
                change.fields.push(("epoch".into(), format!("{sort}$new_epoch({before}, {now})")));
            }
            _ => return reject_method(name, line),
        }
        Ok(change)
    }
}

/// What a method does to a table. Each text speaks of the table as it was before.
pub struct TableChange {
    /// The method's precondition.
    pub needs: String,
    /// The condition under which the fields change.
    pub happens: String,
    pub fields: Vec<(String, String)>,
    /// The Bool that it returns.
    pub result: Option<String>,
}
