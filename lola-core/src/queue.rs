//! A bounded queue that carries alarms out of an interrupt.
