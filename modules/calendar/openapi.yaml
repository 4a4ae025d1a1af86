tags:
  - {name: Calendar feeds, description: "Tasks in a calendar program. Managing feeds needs a person's session."}
paths:
  /calendar-feeds:
    post:
      tags: &tags [Calendar feeds]
      operationId: createCalendarFeed
      summary: Create a calendar feed
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                workspaceId: {type: string, format: uuid, nullable: true, description: "Without it, the feed has the account's own tasks."}
                listId: {type: string, format: uuid, nullable: true, description: "Without it, the feed has all lists."}
                currentPassword: {$ref: "#/components/schemas/CurrentPassword"}
      responses:
        "201":
          description: The feed. Only this answer has its URL.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: &feed {$ref: "#/components/schemas/CalendarFeed"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "403":
          description: "`WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409": {description: "`LIMIT_REACHED`: an account has at most 50.", content: *error}
        "429": {$ref: "#/components/responses/RateLimited"}
        default: &failure {$ref: "#/components/responses/Failure"}
    get:
      tags: *tags
      operationId: listCalendarFeeds
      summary: List the calendar feeds, newest first
      responses:
        "200":
          description: The feeds.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: *feed}}}
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /calendar-feeds/{id}:
    delete:
      tags: *tags
      operationId: deleteCalendarFeed
      summary: End a calendar feed
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /calendar-feeds/{secret}/tasks.ics:
    get:
      tags: *tags
      operationId: fetchCalendarFeed
      summary: Fetch a calendar feed
      description: This is a feed's `url`. It has each open task with a due date, as a `VEVENT`.
      security: []
      parameters:
        - {name: secret, in: path, required: true, schema: {type: string}}
        - {name: If-None-Match, in: header, schema: {type: string}}
      responses:
        "200":
          description: The calendar, with an `ETag`.
          content: {text/calendar: {schema: {type: string}}}
        "304": {description: Nothing has changed.}
        "404": *notFound
        default: *failure
components:
  schemas:
    CalendarFeed:
      type: object
      additionalProperties: false
      required: [id, workspaceId, listId, createdAt]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        workspaceId: {type: string, format: uuid, nullable: true}
        listId: {type: string, format: uuid, nullable: true}
        createdAt: {$ref: "#/components/schemas/Time"}
        url: {type: string, description: Only when it is created. Whoever has it can read the tasks.}
