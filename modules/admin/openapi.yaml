paths:
  /admin/users:
    post:
      tags: &tags [Admin]
      operationId: inviteUser
      summary: Invite someone, even where sign-up is closed
      description: Creates an account with no password, and mails it a link to set one, good for seven days.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              description: Only an invitation of an administrator needs `currentPassword`.
              properties:
                email: {$ref: "#/components/schemas/Email"}
                name: {$ref: "#/components/schemas/Name"}
                role: {$ref: "#/components/schemas/Role"}
                currentPassword: {$ref: "#/components/schemas/CurrentPassword"}
      responses:
        "201": {$ref: "#/components/responses/User"}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "403": &notConfirmed
          description: "`FORBIDDEN`, `WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409": {description: "`USER_ALREADY_EXISTS`.", content: *error}
        "503": {description: "`MAIL_NOT_CONFIGURED` or `UNAVAILABLE`.", content: *error}
        default: &failure {$ref: "#/components/responses/Failure"}
  /admin/users/{id}:
    get:
      tags: *tags
      operationId: getUser
      summary: Get an account, with its sign-in methods
      parameters: &id [{$ref: "#/components/parameters/Id"}]
      responses:
        "200":
          description: The account.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/UserDetails"}}}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`: the caller is not an administrator.", content: *error}
        "404": *notFound
        default: *failure
    delete:
      tags: *tags
      operationId: deleteUser
      summary: Delete another account and all its data
      parameters: *id
      responses: &done
        "204": {description: It is done.}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`: the caller is not an administrator, or this is their own account.", content: *error}
        "404": *notFound
        default: *failure
  /admin/users/{id}/sessions:
    delete:
      tags: *tags
      operationId: endUserSessions
      summary: End all of another account's sessions
      parameters: *id
      responses: *done
  /admin/users/{id}/totp:
    delete:
      tags: *tags
      operationId: removeUserTotp
      summary: Remove another account's second factor
      parameters: *id
      requestBody: {$ref: "#/components/requestBodies/Confirmation"}
      responses:
        "204": {description: "It is removed, and the account is mailed a notice."}
        "400": *invalid
        "401": *unauthorized
        "403": *notConfirmed
        "404": *notFound
        default: *failure
components:
  schemas:
    UserDetails:
      type: object
      additionalProperties: false
      required: [id, email, name, role, emailVerified, emailProven, hasPassword, isActive, lastLoginAt, createdAt, updatedAt, ways]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        email: {$ref: "#/components/schemas/Email"}
        name: {$ref: "#/components/schemas/Name"}
        role: {$ref: "#/components/schemas/Role"}
        emailVerified: {type: boolean}
        emailProven: {type: boolean, description: Whether the account's holder is known to read that mailbox.}
        hasPassword: {type: boolean}
        isActive: {type: boolean}
        lastLoginAt: {$ref: "#/components/schemas/OptionalTime"}
        createdAt: {$ref: "#/components/schemas/Time"}
        updatedAt: {$ref: "#/components/schemas/Time"}
        ways:
          type: array
          description: Besides the password, newest first.
          items:
            type: object
            required: [method, createdAt]
            properties:
              method: {type: string, description: "`totp`, `passkey` or `provider:NAME`."}
              createdAt: {$ref: "#/components/schemas/Time"}
