"""Audits of a filing: verify, explain, diff and batch. They only read exhibits."""
