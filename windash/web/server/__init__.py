"""The Flask server under the dashboard: who may reach it, and how files get in."""

from windash.web.server.config import ServerConfig
from windash.web.server.factory import create_server

__all__ = ["ServerConfig", "create_server"]
