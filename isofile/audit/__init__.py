"""Audits of a filing: verify, explain, diff, sensitivity and batch. They only read exhibits."""
