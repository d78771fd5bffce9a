"""The dashboard as a WSGI application: `gunicorn app:server`."""

from windash.web.app import create_app

app = create_app()
server = app.server
