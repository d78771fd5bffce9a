"""The dashboard: pages, thin callbacks, upload and sign-in."""
