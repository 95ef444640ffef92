"""The relativity analysis of one coverage. Coverages differ in their settings, and share this code."""
