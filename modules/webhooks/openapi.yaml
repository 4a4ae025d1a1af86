tags:
  - {name: Webhooks, description: "Calls to a server of yours, signed as Standard Webhooks says. These routes need a person's session."}
paths:
  /webhooks:
    post:
      tags: &tags [Webhooks]
      operationId: createWebhook
      summary: Create a webhook
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [url, events]
              properties:
                url: &url {type: string, minLength: 1, maxLength: 2000, description: "`https`, at a public address.", example: "https://example.com/hooks"}
                events: &events
                  type: array
                  minItems: 1
                  items: {type: string}
                  description: An unknown one is refused with the list of those that this owner can have.
                currentPassword: &password {$ref: "#/components/schemas/CurrentPassword"}
      responses:
        "201":
          description: The webhook. Only this answer has its secret.
          content: &one
            application/json:
              schema: {type: object, required: [data], properties: {data: &webhook {$ref: "#/components/schemas/Webhook"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "403": &unconfirmed
          description: "`WRONG_PASSWORD`, `REAUTHENTICATION_REQUIRED`, or `FORBIDDEN` without the role."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409": {description: "`LIMIT_REACHED`: an owner has at most 20.", content: *error}
        "429": &limited {$ref: "#/components/responses/RateLimited"}
        "503": {description: "`NOT_CONFIGURED`: the server has no `ENCRYPTION_KEY`.", content: *error}
        default: &failure {$ref: "#/components/responses/Failure"}
    get:
      tags: *tags
      operationId: listWebhooks
      summary: List the webhooks, newest first
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: *webhook}}}
        "401": *unauthorized
        default: *failure
  /webhooks/{id}:
    parameters: &id [{$ref: "#/components/parameters/Id"}]
    get:
      tags: *tags
      operationId: getWebhook
      summary: Get a webhook
      responses:
        "200": {description: The webhook., content: *one}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
    patch:
      tags: *tags
      operationId: updateWebhook
      summary: Change a webhook, or turn it on or off
      description: Another `url` needs `currentPassword`, and so does turning on one whose `disabledReason` is `access_lost`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties: {url: *url, events: *events, enabled: {type: boolean}, currentPassword: *password}
      responses:
        "200": {description: The webhook., content: *one}
        "400": *invalid
        "401": *unauthorized
        "403": *unconfirmed
        "404": *notFound
        "429": *limited
        default: *failure
    delete:
      tags: *tags
      operationId: deleteWebhook
      summary: Delete a webhook
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /webhooks/{id}/deliveries:
    parameters: *id
    get:
      tags: *tags
      operationId: listWebhookDeliveries
      summary: List a webhook's last 100 attempts, newest first
      responses:
        "200":
          description: The attempts.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/WebhookDelivery"}}}}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /webhooks/{id}/test:
    parameters: *id
    post:
      tags: *tags
      operationId: testWebhook
      summary: Send a webhook the event webhook.test
      description: It goes after the events that are waiting, and those are tried at once.
      responses:
        "202":
          description: Queued. The id is its `webhook-id`.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties: {data: {type: object, required: [id], properties: {id: &uuid {$ref: "#/components/schemas/Id"}}}}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        "409": {description: "`WEBHOOK_DISABLED`", content: *error}
        "429": *limited
        default: *failure
components:
  schemas:
    Webhook:
      type: object
      additionalProperties: false
      required: [id, url, events, enabled, disabledReason, createdAt]
      properties:
        id: *uuid
        url: {type: string}
        events: {type: array, items: {type: string}}
        enabled: {type: boolean}
        disabledReason: {type: string, nullable: true, description: "`request`, `gone`, `failing` or `access_lost`."}
        createdAt: &time {$ref: "#/components/schemas/Time"}
        secret: {type: string, description: "Begins with `whsec_`. Only when it is created."}
    WebhookDelivery:
      type: object
      additionalProperties: false
      required: [id, type, succeeded, status, error, createdAt]
      properties:
        id: {type: string, format: uuid, description: "Its `webhook-id`, which is the same at each attempt."}
        type: {type: string}
        succeeded: {type: boolean}
        status: {type: integer, nullable: true, description: The answer's HTTP status.}
        error: {type: string, nullable: true, description: "With no answer: `timeout`, `no_answer`, `bad_certificate`, `not_allowed` or `no_key`."}
        createdAt: *time
