"""The Earth: its constants, dates, frames and published tables."""
