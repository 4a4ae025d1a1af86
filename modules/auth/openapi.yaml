tags:
  - {name: Auth, description: "Sign-up, sign-in, sessions and credentials."}
paths:
  /auth/signup:
    post:
      tags: [Auth]
      operationId: signUp
      summary: Create an account and sign in
      description: Mails a verification link. With `REQUIRE_VERIFIED_EMAIL`, the grant's tokens are null.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties:
                email: &email {$ref: "#/components/schemas/Email"}
                password: &password {$ref: "#/components/schemas/Password"}
                name: {$ref: "#/components/schemas/Name"}
      responses:
        "201": &grant
          description: The account and its tokens.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/Grant"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "403":
          description: "`SIGNUP_DISABLED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "409": &taken {description: "`USER_ALREADY_EXISTS`.", content: *error}
        "429": &limited {$ref: "#/components/responses/RateLimited"}
        "503": {description: "`MAIL_NOT_CONFIGURED`, when a verified email is required, or `UNAVAILABLE`.", content: *error}
        default: &failure {$ref: "#/components/responses/Failure"}
  /auth/signin:
    post:
      tags: [Auth]
      operationId: signIn
      summary: Sign in
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties:
                email: *email
                password:
                  type: string
                  format: password
                  minLength: 1
                  maxLength: 128
                  example: correct horse
                  description: Only an import can set one of under 6 characters, and another contract one of 128. A wrong one of those lengths is a 400.
      responses:
        "200": *grant
        "400": *invalid
        "401": {description: "`INVALID_CREDENTIALS`, with no hint whether the email or the password is wrong.", content: *error}
        "403": {description: "`ACCOUNT_DISABLED`, `EMAIL_NOT_VERIFIED` or `SECOND_FACTOR_REQUIRED`, only after the right password.", content: *error}
        "429": *limited
        default: *failure
  /auth/refresh:
    post:
      tags: [Auth]
      operationId: refresh
      summary: Trade a refresh token for new tokens
      description: The old refresh token works for 10 more seconds. Used after that, it ends the session.
      security: []
      parameters:
        - name: Idempotency-Key
          in: header
          description: |
            A random value, made before the first attempt. With the same token and key, a refresh whose answer
            was lost works again at any time, until the session is refreshed with a newer token.
          schema: {type: string}
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [refreshToken], properties: {refreshToken: {type: string}}}
      responses:
        "200": *grant
        "400": *invalid
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        default: *failure
  /auth/me:
    get:
      tags: [Auth]
      operationId: authMe
      summary: Get the caller's account
      responses:
        "200": &user {$ref: "#/components/responses/User"}
        "401": *unauthorized
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        default: *failure
  /auth/signout:
    post:
      tags: [Auth]
      operationId: signOut
      summary: End this session
      responses:
        "204": &done {description: Done.}
        "401": *unauthorized
        default: *failure
  /auth/verify-email:
    post:
      tags: [Auth]
      operationId: verifyEmail
      summary: Verify an email, or confirm a change of email
      description: With the account's own access token as `Bearer`, this also proves the address.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [token]
              properties:
                token: &token {type: string, description: "What follows `#token=` in the mailed link."}
      responses:
        "200": *user
        "400": &badLink {description: "`INVALID_TOKEN` if it is unknown, used or expired, or `VALIDATION_ERROR`.", content: *error}
        "401": &ownToken {description: An account with a sign-in method besides its password confirms a new email only with its own token., content: *error}
        "403": *ownToken
        "409": *taken
        default: *failure
  /auth/resend-verification:
    post:
      tags: [Auth]
      operationId: resendVerification
      summary: Mail a new verification link, good for 24 hours
      description: With the account's own access token as `Bearer`, an address that is verified but not proven gets one too.
      security: []
      requestBody: &emailBody
        required: true
        content:
          application/json:
            schema: {type: object, required: [email], properties: {email: *email}}
      responses: &mailResponses
        "202": &accepted
          description: Accepted. The answer does not say whether a mail is sent.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data: {type: object, required: [ok], properties: {ok: {type: boolean, enum: [true]}}}
        "400": *invalid
        "429": *limited
        "503": &noMail {description: "`MAIL_NOT_CONFIGURED` or `UNAVAILABLE`.", content: *error}
        default: *failure
  /auth/forgot-password:
    post:
      tags: [Auth]
      operationId: forgotPassword
      summary: Mail a reset link, good for one hour
      security: []
      requestBody: *emailBody
      responses: *mailResponses
  /auth/reset-password:
    post:
      tags: [Auth]
      operationId: resetPassword
      summary: Set a password with a reset link
      description: Ends all sessions, and proves the email. If it was not proven before, every other sign-in method is dropped.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [token, password], properties: {token: *token, password: *password}}
      responses:
        "204": *done
        "400": *badLink
        default: *failure
  /auth/change-password:
    post:
      tags: [Auth]
      operationId: changePassword
      summary: Change the password or set a first one, and end all other sessions
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [password]
              properties:
                currentPassword: &current {$ref: "#/components/schemas/CurrentPassword"}
                password: *password
      responses:
        "204": *done
        "400": *invalid
        "401": *unauthorized
        "403": &wrongPassword {description: "`WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`.", content: *error}
        "404": *notFound
        "429": *limited
        default: *failure
  /auth/change-email:
    post:
      tags: [Auth]
      operationId: changeEmail
      summary: Ask to change the email
      description: Mails the new address a link and the old one a notice. The email changes when the link is used.
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [email], properties: {currentPassword: *current, email: *email}}
      responses:
        "202": *accepted
        "400": *invalid
        "401": *unauthorized
        "403": *wrongPassword
        "404": *notFound
        "409": *taken
        "429": *limited
        "503": *noMail
        default: *failure
  /auth/sessions:
    get:
      tags: [Auth]
      operationId: listSessions
      summary: List the sessions, newest first
      responses:
        "200":
          description: The sessions.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Session"}}}
        "401": *unauthorized
        default: *failure
    delete:
      tags: [Auth]
      operationId: endOtherSessions
      summary: End all other sessions
      responses:
        "204": *done
        "401": *unauthorized
        default: *failure
  /auth/sessions/{id}:
    delete:
      tags: [Auth]
      operationId: endSession
      summary: End one session
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": *done
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
components:
  schemas:
    Grant:
      type: object
      additionalProperties: false
      required: [token, expiresAt, refreshToken, user]
      properties:
        token: {type: string, nullable: true, description: "A JWT with `sub`, `email`, `role`, `iat` and `exp`."}
        expiresAt: {$ref: "#/components/schemas/OptionalTime"}
        refreshToken: {type: string, nullable: true}
        user: {$ref: "#/components/schemas/User"}
    Session:
      type: object
      additionalProperties: false
      required: [id, createdAt, lastUsedAt, ip, userAgent, current]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        createdAt: {$ref: "#/components/schemas/Time"}
        lastUsedAt: {$ref: "#/components/schemas/Time"}
        ip: {type: string}
        userAgent: {type: string, nullable: true}
        current: {type: boolean}
