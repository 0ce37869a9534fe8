//! Support for evaluating a block of steps at once, as `Monitor::scan` does.
