"""The built-in designs (data-generating processes), one in each module."""
