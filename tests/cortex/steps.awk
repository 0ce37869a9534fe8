# Reads QEMU's log of one instruction at a time, with the registers before each. For each call of a
# `measured_step`, counts the instructions until its caller runs again, less those of the sink.
# Prints a line for each monitor: steps, mean and most instructions, and bytes of stack.
function hex(text,    value, i) {
    for (i = 1; i <= length(text); i++) value = value * 16 + index("0123456789abcdef", substr(text, i, 1)) - 1
    return value
}
/^Trace/ {
    if (caller == "" && $NF ~ /measured_step/) {
        if ($NF != measured) monitors++
        measured = $NF; caller = symbol; count = 0; top = ""
    } else if (caller != "" && $NF == caller) {
        caller = ""; steps[monitors]++; total[monitors] += count
        if (count > most[monitors]) most[monitors] = count
    }
    symbol = $NF
    counted = caller != "" && symbol !~ /5drive/
    count += counted
}
counted && /R13=/ {
    pointer = hex(substr($0, index($0, "R13=") + 4, 8))
    if (top == "") top = pointer
    if (top - pointer > stack[monitors]) stack[monitors] = top - pointer
}
END { for (i = 1; i <= monitors; i++) printf "%d %.1f %d %d\n", steps[i], total[i] / steps[i], most[i], stack[i] }
