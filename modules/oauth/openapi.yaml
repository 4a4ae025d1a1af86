tags:
  - {name: Connected apps, description: "A person's side of OAuth. These routes need a session."}
paths:
  /oauth/requests/{request}:
    parameters:
      - {name: request, in: path, required: true, description: "From the consent page's fragment, or a device's user code.", schema: &text {type: string}}
    get:
      tags: &tags [Connected apps]
      operationId: showConsentRequest
      summary: Get what an app asks for
      description: A user code belongs to the first account that uses it.
      responses:
        "200":
          description: What to show the person.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/ConsentRequest"}}}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "429": &limited {$ref: "#/components/responses/RateLimited"}
        default: &failure {$ref: "#/components/responses/Failure"}
    post:
      tags: *tags
      operationId: decideConsentRequest
      summary: Approve or deny what an app asks for
      description: Approving mails the account a notice. It needs the password, unless the session began within 10 minutes.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [approve]
              properties:
                approve: {type: boolean}
                workspaceIds: &ids
                  {type: array, maxItems: 50, items: &id {$ref: "#/components/schemas/Id"}, description: "Those that the app may reach, beside the account's own data."}
                currentPassword: {$ref: "#/components/schemas/CurrentPassword"}
      responses:
        "200":
          description: Where to send the browser.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: object
                    additionalProperties: false
                    required: [redirect]
                    properties: {redirect: &notForDevice {type: string, nullable: true, description: Null for a device.}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": *unauthorized
        "403":
          description: "`WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: an account has at most 50 connected apps.", content: *error}
        "429": *limited
        default: *failure
  /auth/apps:
    get:
      tags: *tags
      operationId: listConnectedApps
      summary: List the connected apps, newest first
      responses:
        "200":
          description: The apps.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/ConnectedApp"}}}}
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /auth/apps/{id}:
    delete:
      tags: *tags
      operationId: disconnectApp
      summary: Disconnect an app
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": {description: Its tokens have ended.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
components:
  schemas:
    ConsentRequest:
      type: object
      additionalProperties: false
      required: [client, redirectUri, scopes, resource, userCode, workspaces, needsConfirmation]
      properties:
        client: &client
          type: object
          additionalProperties: false
          required: [id, name, byOperator]
          properties:
            id: *text
            name: *text
            byOperator: {type: boolean, description: "If false, the client chose its own name, and no one has checked it."}
        redirectUri: *notForDevice
        scopes: &scopes
          type: array
          items: {type: object, additionalProperties: false, required: [name, description], properties: {name: *text, description: *text}}
        resource: &resource {type: string, description: "Where its tokens work: the API, or the MCP server."}
        userCode: {type: string, nullable: true, description: Only for a device.}
        workspaces:
          type: array
          description: Those that the person can choose from.
          items: {type: object, additionalProperties: false, required: [id, name, role], properties: {id: *id, name: *text, role: *text}}
        needsConfirmation: {type: boolean, description: Whether approving needs the password.}
    ConnectedApp:
      type: object
      additionalProperties: false
      required: [id, client, redirectUri, scopes, resource, workspaceIds, createdAt, lastUsedAt]
      properties:
        id: *id
        client: *client
        redirectUri: *notForDevice
        scopes: *scopes
        resource: *resource
        workspaceIds: *ids
        createdAt: {$ref: "#/components/schemas/Time"}
        lastUsedAt: {$ref: "#/components/schemas/OptionalTime"}
