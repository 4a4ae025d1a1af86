tags:
  - {name: Notifications, description: "Reminders, and word of being assigned a task, by Web Push or by mail."}
paths:
  /push/key:
    get:
      tags: &tags [Notifications]
      operationId: getPushKey
      summary: Get the server's key for Web Push
      security: []
      responses:
        "200":
          description: The `applicationServerKey` to subscribe with, in base64url. It never changes.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: object, required: [key], properties: {key: {type: string}}}}}
        default: &failure {$ref: "#/components/responses/Failure"}
  /push/subscriptions:
    post:
      tags: *tags
      operationId: createPushSubscription
      summary: Have a browser get notifications
      description: It needs a person's session, and ends with that. The same `endpoint` again replaces the earlier one.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: The browser's `PushSubscription`, as JSON.
              required: [endpoint, keys]
              properties:
                endpoint: {type: string, minLength: 1, maxLength: 2000}
                keys: {type: object, required: [p256dh, auth], properties: {p256dh: {type: string}, auth: {type: string}}}
      responses:
        "201":
          description: The subscription.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: &device {$ref: "#/components/schemas/PushDevice"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409":
          description: "`LIMIT_REACHED`: an account has at most 10."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        default: *failure
    get:
      tags: *tags
      operationId: listPushSubscriptions
      summary: List the browsers that get notifications, newest first
      responses:
        "200":
          description: The subscriptions.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: *device}}}
        "401": *unauthorized
        default: *failure
  /push/subscriptions/{id}:
    delete:
      tags: *tags
      operationId: deletePushSubscription
      summary: End a browser's notifications
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /users/me/notifications:
    get:
      tags: *tags
      operationId: getNotifications
      summary: Get what the account hears of
      responses:
        "200": &choices
          description: Its choices.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/NotificationChoices"}}}
        "401": *unauthorized
        default: *failure
    patch:
      tags: *tags
      operationId: updateNotifications
      summary: Turn reminders, or word of assignments, on or off
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, properties: &topics {reminders: {type: boolean}, assignments: {type: boolean}}}
      responses:
        "200": *choices
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /unsubscribe:
    post:
      tags: *tags
      operationId: unsubscribe
      summary: Turn off the messages that a mail's link names
      description: This is the one click of RFC 8058. Any body is ignored.
      security: []
      parameters: [{name: token, in: query, required: true, schema: {type: string}}]
      responses:
        "200":
          description: They are off, by push too.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties: {data: {type: object, required: [topic], properties: {topic: {type: string, enum: [reminders, assignments]}}}}
        "400": {description: "`INVALID_TOKEN` or `VALIDATION_ERROR`.", content: *error}
        default: *failure
components:
  schemas:
    NotificationChoices: {type: object, additionalProperties: false, required: [reminders, assignments], properties: *topics}
    PushDevice:
      type: object
      additionalProperties: false
      required: [id, userAgent, current, createdAt]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        userAgent: {type: string}
        current: {type: boolean, description: It belongs to the caller's session.}
        createdAt: {$ref: "#/components/schemas/Time"}
