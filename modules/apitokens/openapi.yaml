tags:
  - {name: API tokens, description: "Tokens for scripts. These routes need a person's session."}
paths:
  /auth/tokens:
    post:
      tags: &tags [API tokens]
      operationId: createApiToken
      summary: Create an API token
      description: Mails the account a notice. Send the token as any other, after `Bearer`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                currentPassword: {$ref: "#/components/schemas/CurrentPassword"}
                name: &name {type: string, minLength: 1, maxLength: 100, example: Nightly backup}
                scope: &scope
                  type: string
                  enum: [read, write, admin, limited]
                  description: >-
                    `read` allows GET and HEAD, `write` every method, and `admin` the administrators' routes too.
                    It is required, unless there are `scopes`, and is then `limited`.
                scopes: &scopes
                  {type: array, items: {type: string}, example: [profile], description: Named scopes. The token reaches only the routes that name one.}
                workspaceIds: &workspaceIds
                  {type: array, maxItems: 50, items: {$ref: "#/components/schemas/Id"}, description: "With `scopes`: those that it reaches, beside the account's own data."}
                expiresInDays: {type: integer, minimum: 1, maximum: 3650, description: "Without it, the token does not expire."}
      responses:
        "201":
          description: The token. Only this answer has its secret.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: &token {$ref: "#/components/schemas/ApiToken"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "403":
          description: "`WRONG_PASSWORD`, `REAUTHENTICATION_REQUIRED`, or `FORBIDDEN` for the scope `admin` without that role."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409": {description: "`LIMIT_REACHED`: an account has at most 50.", content: *error}
        "429": {$ref: "#/components/responses/RateLimited"}
        default: &failure {$ref: "#/components/responses/Failure"}
    get:
      tags: *tags
      operationId: listApiTokens
      summary: List the API tokens that still work, newest first
      responses:
        "200":
          description: The tokens.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: *token}}}
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /auth/tokens/{id}:
    delete:
      tags: *tags
      operationId: revokeApiToken
      summary: Revoke an API token
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
components:
  schemas:
    ApiToken:
      type: object
      additionalProperties: false
      required: [id, name, scope, createdAt, expiresAt, lastUsedAt]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        name: *name
        scope: *scope
        scopes: *scopes
        workspaceIds: *workspaceIds
        createdAt: {$ref: "#/components/schemas/Time"}
        expiresAt: {$ref: "#/components/schemas/OptionalTime"}
        lastUsedAt: {$ref: "#/components/schemas/OptionalTime"}
        token: {type: string, description: "Begins with `errand_`. Only when it is created."}
