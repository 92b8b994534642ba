"""The parts of the public mathematics that its modules share."""
