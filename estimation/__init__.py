"""What is computed from the records."""

from estimation import moved

moved.install()
