"""Calibrating one vessel's survey index to another's."""
