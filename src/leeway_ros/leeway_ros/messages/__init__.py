"""Conversions between messages and plain values."""
