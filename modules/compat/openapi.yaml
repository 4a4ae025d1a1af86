tags:
  - {name: "Compatible: v1", description: For existing clients. New ones should use the native API.}
  - {name: "Compatible: fastapi", description: For existing clients. An account's id is an integer.}
  - {name: "Compatible: express", description: For existing clients. A name has two parts.}
  - {name: "Compatible: accounts", description: For existing clients. Successes have no envelope.}
paths:
  /v1/auth/register:
    post:
      tags: &v1 ["Compatible: v1"]
      operationId: v1Register
      summary: Create an account
      security: []
      requestBody: &registration
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties:
                email: &email {$ref: "#/components/schemas/Email"}
                password: &newPassword {type: string, format: password, minLength: 8, maxLength: 128}
      responses:
        "201": &v1User
          description: The account.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [id, email, createdAt]
                properties:
                  id: &id {$ref: "#/components/schemas/Id"}
                  email: *email
                  createdAt: &time {$ref: "#/components/schemas/Time"}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "403": &closed
          description: "`SIGNUP_DISABLED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "409": {description: "`EMAIL_ALREADY_EXISTS`.", content: *error}
        "429": &limited {$ref: "#/components/responses/RateLimited"}
        default: &failure {$ref: "#/components/responses/Failure"}
  /v1/auth/login:
    post:
      tags: *v1
      operationId: v1Login
      summary: Sign in
      security: []
      requestBody: &credentials
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties: {email: *email, password: {type: string, format: password, minLength: 1}}
      responses:
        "200":
          description: "A token with `sub`, `email`, `iat` and `exp`."
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [accessToken, expiresAt]
                properties: {accessToken: {type: string}, expiresAt: *time}
        "400": *invalid
        "401": &wrong {description: "`INVALID_CREDENTIALS`.", content: *error}
        "403": &barred {description: "`ACCOUNT_DISABLED`, `EMAIL_NOT_VERIFIED` or `SECOND_FACTOR_REQUIRED`.", content: *error}
        "429": *limited
        default: *failure
  /v1/users/me:
    get:
      tags: *v1
      operationId: v1Me
      summary: Get the caller's account
      responses:
        "200": *v1User
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        default: *failure

  /api/auth/register:
    post:
      tags: &fastapi ["Compatible: fastapi"]
      operationId: fastapiRegister
      summary: Create an account
      security: []
      requestBody: *registration
      responses:
        "201":
          description: The account.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [id, email, created_at]
                properties: {id: {type: integer}, email: *email, created_at: *time}
        "400":
          description: "`Email already registered`."
          content: &detail
            application/json:
              schema: {type: object, additionalProperties: false, required: [detail], properties: {detail: {type: string}}}
        "403": {description: Sign-up is closed., content: *detail}
        "422": &fastapiInvalid
          description: The body is not valid.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [detail]
                properties:
                  detail:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [loc, msg, type]
                      properties: {loc: {type: array, items: {type: string}}, msg: {type: string}, type: {type: string}}
        "429": &fastapiLimited {description: Rate limited., content: *detail}
        default: &fastapiFailure {description: Any other failure., content: *detail}
  /api/auth/login:
    post:
      tags: *fastapi
      operationId: fastapiLogin
      summary: Sign in
      security: []
      requestBody: *credentials
      responses:
        "200":
          description: "A token with `sub` (the integer id, as a string), `email`, `iat` and `exp`."
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [access_token, token_type, expires_in]
                properties:
                  access_token: {type: string}
                  token_type: {type: string, enum: [Bearer]}
                  expires_in: {type: integer, description: Seconds.}
        "401": {description: "`Invalid credentials`.", content: *detail}
        "403": {description: "The account is disabled, is not verified, or has a second factor.", content: *detail}
        "422": *fastapiInvalid
        "429": *fastapiLimited
        default: *fastapiFailure
  /users/register:
    post:
      tags: &express ["Compatible: express"]
      operationId: expressRegister
      summary: Create an account and sign in
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [fullname, email, password]
              properties:
                fullname:
                  type: object
                  description: Joined with a space, the two have at most 255 characters.
                  required: [firstname]
                  properties: {firstname: {type: string, minLength: 3}, lastname: {type: string, minLength: 3}}
                email: *email
                password: {type: string, format: password, minLength: 6, maxLength: 128}
      responses:
        "201": &expressGrant
          description: The account, and a native token that is null if the email must be verified first.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [user, token]
                properties:
                  token: {type: string, nullable: true}
                  user:
                    type: object
                    additionalProperties: false
                    required: [_id, fullname, email]
                    properties:
                      _id: *id
                      email: *email
                      fullname:
                        type: object
                        additionalProperties: false
                        required: [firstname]
                        properties: {firstname: {type: string}, lastname: {type: string}}
        "400": &expressInvalid
          description: The body is not valid.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [errors]
                properties:
                  errors:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [msg, param, location]
                      properties: {msg: {type: string}, param: {type: string}, location: {type: string, enum: [body]}}
        "403":
          description: Sign-up is closed.
          content: &message
            application/json:
              schema: {type: object, additionalProperties: false, required: [message], properties: {message: {type: string}}}
        "409": {description: The email is taken., content: *message}
        "429": &expressLimited {description: Rate limited., content: *message}
        default: &expressFailure {description: Any other failure., content: *message}
  /users/login:
    post:
      tags: *express
      operationId: expressLogin
      summary: Sign in
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties: {email: *email, password: {type: string, format: password, minLength: 1, description: A wrong one of under 6 characters is a 400.}}
      responses:
        "200": *expressGrant
        "400": *expressInvalid
        "401": {description: "`Invalid email or password`.", content: *message}
        "403": {description: "The account is disabled, is not verified, or has a second factor.", content: *message}
        "429": *expressLimited
        default: *expressFailure

  /api/users/signup:
    post:
      tags: &accounts ["Compatible: accounts"]
      operationId: accountsSignup
      summary: Create an account, and mail its verification link
      security: []
      requestBody: *registration
      responses:
        "201": &accountsUser
          description: The account.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [user]
                properties:
                  user: &user {$ref: "#/components/schemas/AccountsUser"}
        "400": *invalid
        "403": *closed
        "409": &taken {description: "`USER_ALREADY_EXISTS`.", content: *error}
        "429": *limited
        default: *failure
  /api/users/login:
    post:
      tags: *accounts
      operationId: accountsLogin
      summary: Sign in
      security: []
      requestBody: *credentials
      responses:
        "200":
          description: "The account, and a token with `userId`, `email`, `role`, `iat` and `exp`."
          content:
            application/json:
              schema: {type: object, additionalProperties: false, required: [token, user], properties: {token: {type: string}, user: *user}}
        "400": *invalid
        "401": *wrong
        "403": *barred
        "429": *limited
        default: *failure
  /api/users/verify-email:
    post:
      tags: *accounts
      operationId: accountsVerifyEmail
      summary: Verify an email, or confirm a change of email
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [token], properties: {token: {type: string}}}
      responses:
        "200": &done {description: Done., content: *message}
        "400": &badLink {description: "`INVALID_TOKEN` or `VALIDATION_ERROR`.", content: *error}
        "401": &ownToken {description: An account with a sign-in method besides its password confirms a new email only with its own token., content: *error}
        "403": *ownToken
        "409": *taken
        default: *failure
  /api/users/forgot-password:
    post:
      tags: *accounts
      operationId: accountsForgotPassword
      summary: Mail a reset link
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [email], properties: {email: *email}}
      responses:
        "200": {description: "The same, whether or not the account exists.", content: *message}
        "400": *invalid
        "429": *limited
        default: *failure
  /api/users/reset-password:
    post:
      tags: *accounts
      operationId: accountsResetPassword
      summary: Set a password with a reset link
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [token, password], properties: {token: {type: string}, password: *newPassword}}
      responses:
        "200": *done
        "400": *badLink
        default: *failure
  /api/users/me:
    get:
      tags: *accounts
      operationId: accountsMe
      summary: Get the caller's account
      responses:
        "200": *accountsUser
        "401": *unauthorized
        "404": *notFound
        default: *failure
    patch:
      tags: *accounts
      operationId: accountsChange
      summary: Change the email, the password or both
      description: Both are applied, or neither.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              minProperties: 2
              properties: {currentPassword: {$ref: "#/components/schemas/CurrentPassword"}, email: *email, password: *newPassword}
      responses:
        "200":
          description: The account, and the new address if it waits for its link.
          content:
            application/json:
              schema: {type: object, additionalProperties: false, required: [user], properties: {user: *user, pendingEmail: *email}}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`.", content: *error}
        "404": *notFound
        "409": *taken
        "429": *limited
        default: *failure
components:
  schemas:
    AccountsUser:
      type: object
      additionalProperties: false
      required: [id, email, role, emailVerified, isActive, lastLoginAt, createdAt]
      properties:
        id: *id
        email: *email
        role: {$ref: "#/components/schemas/Role"}
        emailVerified: {type: string, enum: [verified, unverified]}
        isActive: {type: boolean}
        lastLoginAt: {$ref: "#/components/schemas/OptionalTime"}
        createdAt: *time
