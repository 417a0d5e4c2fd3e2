"""What each kind of result says, as blocks that any layout can draw."""
