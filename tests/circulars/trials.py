"""Edits a circular's text, and reads it in."""

from support import read_lines, write

from isofile.importing.circular import import_circular, recognize, transcribe


def imported(text, name="trial"):
    return import_circular(write(f"{name}.txt", text), name)


def transcribed(text):
    """What is read, before any file is written or run."""
    review, transcript = recognize(read_lines(write("trial.txt", text), lambda fraction: None), "trial.txt")
    transcribe(review, transcript)
    return transcript


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)
