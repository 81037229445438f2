"""The parts of the annual study that its flows share."""
