"""Goes through the code flow, a refresh and a revocation with Authlib, and prints the status of a read after each."""
import sys

import requests
from authlib.common.security import generate_token
from authlib.integrations.requests_client import OAuth2Session

server, session_token = sys.argv[1:]
metadata = requests.get(server + "/.well-known/oauth-authorization-server").json()
client = requests.post(metadata["registration_endpoint"], json={"redirect_uris": ["http://127.0.0.1/callback"]}).json()
app = OAuth2Session(
    client["client_id"], client["client_secret"], scope="tasks:read",
    redirect_uri="http://127.0.0.1:8123/callback", code_challenge_method="S256",
)

verifier = generate_token(48)
url, state = app.create_authorization_url(metadata["authorization_endpoint"], code_verifier=verifier)
request = requests.get(url, allow_redirects=False).headers["Location"].split("#request=")[1]
decision = requests.post(f"{server}/oauth/requests/{request}", json={"approve": True}, headers={"Authorization": "Bearer " + session_token})

first = app.fetch_token(metadata["token_endpoint"], authorization_response=decision.json()["data"]["redirect"], state=state, code_verifier=verifier)
print("code", app.get(server + "/tasks").status_code)
replaced = first["refresh_token"]
second = app.refresh_token(metadata["token_endpoint"])
print("refresh", app.get(server + "/tasks").status_code, second["refresh_token"] != replaced)
app.revoke_token(metadata["revocation_endpoint"], token=second["refresh_token"], token_type_hint="refresh_token").raise_for_status()
print("revocation", app.get(server + "/tasks").status_code)
