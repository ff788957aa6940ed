"""What a server does before its first request, however it was started."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware

from tailrisk_ui import hosts
from tailrisk_ui.server.guard import Guard
from tailrisk_ui.server.settings import base_path

MIDDLEWARE = [Middleware(Guard)]


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    hosts.explain_refusals()
    hosts.forbid_address_lookups()
    if not st.get_option("server.headless"):  # Streamlit opens no browser for an `st.App`
        address = f"http://localhost:{st.get_option('server.port')}{base_path()}"
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    yield
