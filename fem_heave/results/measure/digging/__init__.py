"""The conditions for excavation, measured on the fields round each opening."""
