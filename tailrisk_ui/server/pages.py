"""The pages of a visitor who is not let in. They need no script and no other file."""

from html import escape

from starlette.responses import HTMLResponse

_STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; margin: 0; color: #1F2933; background: #F1F4F6; }
main { max-width: 30rem; margin: 18vh auto 0; padding: 2rem; border-radius: 0.6rem;
       background: white; overflow-wrap: anywhere; }
header { font-weight: 700; color: #0F766E; }
h1 { font-size: 1.6rem; margin: 0.2rem 0 0.8rem; }
button { font: inherit; padding: 0.5rem 1.2rem; border: 0; border-radius: 0.5rem;
         color: white; background: #0F766E; cursor: pointer; }
@media (prefers-color-scheme: dark) {
  body { color: #FAFAFA; background: #11161C; }
  main { background: #1C242D; }
  header { color: #1FA596; }
}
"""
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "Referrer-Policy": "same-origin",  # the address holds a study, which no provider needs
}


def message(status: int, title: str, text: str, button: str = "", action: str = "") -> HTMLResponse:
    form = ""
    if button:  # it posts, since a form that gets would drop the query of its action
        form = f'<form method="post" action="{escape(action)}"><button>{button}</button></form>'
    return HTMLResponse(
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title} · Tailrisk</title><style>{_STYLE}</style>"
        f"<main><header>Tailrisk</header><h1>{title}</h1><p>{escape(text)}</p>{form}</main></html>",
        status,
        _HEADERS,
    )


def sign_in(action: str) -> HTMLResponse:
    text = "Use your team's account. You will come back to the page that you asked for."
    return message(401, "Sign in to continue", text, "Sign in", action)


def refused(reason: str, action: str) -> HTMLResponse:
    return message(403, "No access", reason, "Use another account", action)


def failed(status: int, reason: str, action: str) -> HTMLResponse:
    return message(status, "You were not signed in", reason, "Try again", action)


def signed_out(action: str) -> HTMLResponse:
    text = "Your session has ended, in every tab of this browser."
    return message(200, "Signed out", text, "Sign in", action)


def closed(reason: str) -> HTMLResponse:
    return message(503, "Closed for now", reason)
