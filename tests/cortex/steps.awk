# Reads QEMU's log of one instruction at a time, with the registers before each. A step lasts from the
# call of a `measured_step` to the return of the next `measured_report`. What `drive` and its sink
# run in between is not counted.
# Prints a line for each monitor: steps, mean and most instructions, and bytes of stack.
function hex(text,    value, i) {
    for (i = 1; i <= length(text); i++) value = value * 16 + index("0123456789abcdef", substr(text, i, 1)) - 1
    return value
}
/^Trace/ {
    if (phase == "" && $NF ~ /measured_step/) {
        if ($NF != measured) monitors++
        measured = $NF; caller = symbol; phase = "step"; count = 0; top = ""
    } else if (phase == "step" && $NF ~ /measured_report/) {
        phase = "report"
    } else if (phase == "report" && $NF == caller) {
        phase = ""; steps[monitors]++; total[monitors] += count
        if (count > most[monitors]) most[monitors] = count
    }
    symbol = $NF
    counted = phase != "" && symbol !~ /5drive/
    count += counted
}
counted && /R13=/ {
    pointer = hex(substr($0, index($0, "R13=") + 4, 8))
    if (top == "") top = pointer
    if (top - pointer > stack[monitors]) stack[monitors] = top - pointer
}
END { for (i = 1; i <= monitors; i++) printf "%d %.1f %d %d\n", steps[i], total[i] / steps[i], most[i], stack[i] }
