tags:
  - {name: OAuth, description: "For OAuth clients. These routes answer in the RFCs' own forms."}
paths:
  /.well-known/oauth-authorization-server:
    get:
      tags: &tags [OAuth]
      operationId: oauthMetadata
      summary: Get the authorization server's metadata (RFC 8414)
      security: []
      responses:
        "200":
          description: Its endpoints and scopes.
          content:
            application/json:
              schema: {type: object, required: [issuer, authorization_endpoint, token_endpoint, scopes_supported]}
        default: &error
          description: An error, as RFC 6749 has it.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [error, error_description]
                properties: {error: &text {type: string}, error_description: *text}
  /oauth/authorize:
    get:
      tags: *tags
      operationId: oauthAuthorize
      summary: Ask a person for access, in their browser
      security: []
      parameters:
        - {name: response_type, in: query, required: true, schema: {type: string, enum: [code]}}
        - {name: client_id, in: query, required: true, schema: *text}
        - {name: redirect_uri, in: query, description: A client with only one may leave it out., schema: *text}
        - {name: code_challenge, in: query, required: true, schema: *text}
        - {name: code_challenge_method, in: query, required: true, schema: {type: string, enum: [S256]}}
        - {name: scope, in: query, description: "Named scopes, separated by spaces. Only a client of the MCP server may leave it out.", schema: *text}
        - {name: resource, in: query, description: "The MCP server's URL, for a token that works there and not in the API.", schema: *text}
        - {name: state, in: query, schema: {type: string, maxLength: 2000}}
      responses:
        "302": {description: "To the consent page or, for an error of one of the operator's clients, back to that."}
        "400": &page {description: A page that names the error., content: {text/html: {schema: *text}}}
        default: *page
  /oauth/token:
    post:
      tags: *tags
      operationId: oauthToken
      summary: Exchange a code, a device code or a refresh token for tokens
      description: A client with a secret may send both of its credentials by Basic authentication instead.
      security: []
      parameters:
        - name: Idempotency-Key
          in: header
          description: 16 or more random characters. A refresh that is repeated with the same key gets the same refresh token.
          schema: *text
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [grant_type]
              properties:
                grant_type: {type: string, enum: [authorization_code, refresh_token, "urn:ietf:params:oauth:grant-type:device_code"]}
                client_id: &optional {type: string, nullable: true}
                client_secret: *optional
                code: *optional
                code_verifier: *optional
                redirect_uri: *optional
                device_code: *optional
                refresh_token: *optional
                scope: *optional
                resource: *optional
      responses:
        "200":
          description: The tokens. The refresh token works once.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [access_token, token_type, expires_in, refresh_token, scope]
                properties: {access_token: *text, token_type: *text, expires_in: &number {type: integer}, refresh_token: *text, scope: *text}
        "400": *error
        "401": *error
        default: *error
  /oauth/device:
    post:
      tags: *tags
      operationId: oauthDevice
      summary: Begin a device's login (RFC 8628)
      description: Only for a client that the operator made.
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {type: object, properties: {client_id: *optional, client_secret: *optional, scope: *optional, resource: *optional}}
      responses:
        "200":
          description: What to show the person, and what to poll with.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [device_code, user_code, verification_uri, verification_uri_complete, expires_in, interval]
                properties:
                  {device_code: *text, user_code: *text, verification_uri: *text, verification_uri_complete: *text, expires_in: *number, interval: *number}
        "400": *error
        "401": *error
        default: *error
  /oauth/revoke:
    post:
      tags: *tags
      operationId: oauthRevoke
      summary: End the grant of an access token or a refresh token (RFC 7009)
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {type: object, required: [token], properties: {token: *text, client_id: *optional, client_secret: *optional}}
      responses:
        "200": {description: "It has ended, or was unknown."}
        "400": *error
        "401": *error
        default: *error
  /oauth/register:
    post:
      tags: *tags
      operationId: oauthRegister
      summary: Register a client (RFC 7591)
      description: It expires after a day, unless someone approves it.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [redirect_uris]
              properties:
                client_name: *text
                redirect_uris: {type: array, minItems: 1, maxItems: 10, items: {type: string, maxLength: 500}}
                token_endpoint_auth_method: {type: string, enum: [none, client_secret_basic, client_secret_post], default: client_secret_basic}
      responses:
        "201":
          description: The client. Only this answer has its secret.
          content:
            application/json:
              schema:
                type: object
                required: [client_id, client_name, redirect_uris, token_endpoint_auth_method, grant_types]
                properties: {client_id: *text, client_secret: *text}
        "400": *error
        "403": *error
        default: *error
