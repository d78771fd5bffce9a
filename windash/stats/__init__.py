"""Estimates and their errors, for data whose neighbouring samples are not independent."""
