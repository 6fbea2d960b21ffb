"""The series of one panel, which give its transfer matrix."""
