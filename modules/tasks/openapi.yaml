tags:
  - {name: Tasks, description: "The caller's tasks, with search, safe writes, sync and live events. At `/events` they are the topic `tasks`."}
paths:
  /tasks:
    get:
      tags: [Tasks]
      operationId: listTasks
      summary: List tasks
      description: With `limit` the answer is a page, and has `meta`. Without it the whole list is streamed.
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500}}
        - {$ref: "#/components/parameters/Cursor"}
        - {name: completed, in: query, schema: {type: boolean}}
        - {name: label, in: query, schema: {type: string, maxLength: 50}}
        - {name: dueFrom, in: query, description: Inclusive., schema: {type: string, format: date}}
        - {name: dueTo, in: query, description: Inclusive., schema: {type: string, format: date}}
        - name: q
          in: query
          description: A literal part of the title or the description, whatever its case and accents.
          schema: {type: string, maxLength: 1000}
        - name: search
          in: query
          description: Up to 20 words, each of which must be in the title, the description or a label.
          schema: {type: string, maxLength: 1000}
        - {name: priority, in: query, schema: {type: string, enum: [none, low, medium, high]}}
        - {name: listId, in: query, description: "An id, or `none` for the inbox.", schema: {type: string}}
        - {name: parentId, in: query, description: "An id, or `none` for the tasks that are no subtasks.", schema: {type: string}}
        - {name: assigneeId, in: query, description: "An id, `me` or `none`.", schema: {type: string}}
        - name: sort
          in: query
          description: "`dueDate`, `priority` and `position` put the tasks that have none last."
          schema: {type: string, enum: [-createdAt, createdAt, dueDate, -updatedAt, priority, position], default: -createdAt}
        - {name: If-None-Match, in: header, description: The ETag of a page., schema: {type: string}}
      responses:
        "200":
          description: The tasks.
          headers: {ETag: &pageTag {description: Only a page has one., schema: {type: string}}}
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [data]
                properties:
                  data: &tasks {type: array, items: {$ref: "#/components/schemas/Task"}}
                  meta: {$ref: "#/components/schemas/PageMeta"}
        "304": {description: The page is still at that ETag., headers: {ETag: *pageTag}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        default: &failure {$ref: "#/components/responses/Failure"}
    post:
      tags: [Tasks]
      operationId: createTask
      summary: Create a task
      parameters:
        - {$ref: "#/components/parameters/TimeZone"}
        - name: Idempotency-Key
          in: header
          description: For 24 hours, the same key and body give the first answer and one task.
          schema: {type: string, maxLength: 255}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [title]
              properties:
                title: &title {type: string, minLength: 1, maxLength: 255, example: Buy milk}
                description: &description {type: string, nullable: true, maxLength: 1000, description: Null when blank.}
                dueDate: &dueDate {type: string, format: date, nullable: true, description: "A calendar day, with no zone."}
                labels:
                  type: array
                  nullable: true
                  description: Up to 20 distinct ones. Repeats are dropped.
                  items: &label {type: string, minLength: 1, maxLength: 50, example: home}
                priority: &priority {type: string, nullable: true, enum: [low, medium, high, null], x-omitempty: true}
                repeat: &repeat
                  type: string
                  nullable: true
                  maxLength: 255
                  x-omitempty: true
                  description: An RRULE of whole days, such as `FREQ=WEEKLY;BYDAY=MO`. It needs a `dueDate`.
                repeatFrom: &repeatFrom {type: string, enum: [due, completion], description: What the rule is counted from.}
                newId: {type: string, format: uuid, description: "The id that the task gets, so that a client can make it offline."}
                listId: &listId {type: string, format: uuid, nullable: true, x-omitempty: true, description: Null is the inbox. A subtask is in its parent's list.}
                parentId: &parentId {type: string, format: uuid, nullable: true, x-omitempty: true, description: Five levels deep at most.}
                assigneeId: &assigneeId {type: string, format: uuid, nullable: true, x-omitempty: true, description: "In a workspace, one of its members."}
                position: &position
                  type: string
                  nullable: true
                  maxLength: 200
                  x-omitempty: true
                  description: A key of `0-9A-Za-z` that sorts by its bytes.
                dueTime: &dueTime {type: string, nullable: true, x-omitempty: true, example: "15:00", description: "`HH:MM`. It needs a `dueDate`, and is cleared with it."}
                timeZone: &timeZone
                  type: string
                  nullable: true
                  x-omitempty: true
                  description: An IANA name. A task with a time or reminders that has none gets the request's `Time-Zone`.
                reminders: &reminders
                  type: array
                  nullable: true
                  x-omitempty: true
                  description: Up to 5 distinct numbers of minutes before `dueAt`, or before 09:00 if there is no time.
                  items: &reminder {type: integer, minimum: 0, maximum: 527040}
      responses:
        "201":
          description: The task.
          headers:
            Location: {required: true, schema: {type: string}}
            ETag: &etag {required: true, description: "The task's `version`, in quotes.", schema: {type: string}}
          content: &task
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/Task"}}}
        "400": *invalid
        "401": *unauthorized
        "409":
          description: "`LIMIT_REACHED`: an owner holds at most 100,000 tasks. `ALREADY_EXISTS`: it has a task with this `newId`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "422": {description: "`IDEMPOTENCY_MISMATCH`: the key was used with another body.", content: *error}
        default: *failure
  /tasks/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      tags: [Tasks]
      operationId: getTask
      summary: Get a task
      parameters: [{name: If-None-Match, in: header, schema: {type: string}}]
      responses:
        "200": &found {description: The task., headers: {ETag: *etag}, content: *task}
        "304": {description: It is still at that ETag., headers: {ETag: *etag}}
        "400": *invalid
        "401": *unauthorized
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        default: *failure
    patch:
      tags: [Tasks]
      operationId: updateTask
      summary: Change a task
      description: |
        An omitted field stays, and null clears where null is allowed. Completing a task that repeats makes its
        successor, and reopening it removes that unless it has changed. Subtasks are completed, moved and copied with their parent.
      parameters:
        - {$ref: "#/components/parameters/TimeZone"}
        - &ifMatch {name: If-Match, in: header, description: Write only if the task is still at this ETag., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              minProperties: 1
              # Without x-omitempty, a generated client sends null for each of these that it leaves unset.
              properties:
                title: *title
                completed: {type: boolean}
                description: {type: string, nullable: true, maxLength: 1000, x-omitempty: true}
                dueDate: {type: string, format: date, nullable: true, x-omitempty: true}
                labels: {type: array, nullable: true, items: *label, x-omitempty: true}
                priority: *priority
                repeat: *repeat
                repeatFrom: *repeatFrom
                listId: *listId
                parentId: *parentId
                assigneeId: *assigneeId
                position: *position
                dueTime: *dueTime
                timeZone: *timeZone
                reminders: *reminders
      responses:
        "200": *found
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: there is no room for the successor, or more than 2,000 subtasks would follow.", content: *error}
        "412": &stale {description: "`PRECONDITION_FAILED`: `If-Match` is stale.", content: *error}
        default: *failure
    delete:
      tags: [Tasks]
      operationId: deleteTask
      summary: Delete a task and its subtasks
      parameters: [*ifMatch]
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: it has more than 2,000 subtasks.", content: *error}
        "412": *stale
        default: *failure
  /tasks/changes:
    get:
      tags: [Tasks]
      operationId: taskChanges
      summary: Get what changed after a cursor
      parameters:
        - {name: since, in: query, description: "A sync cursor. Without it, from the start.", schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 500}}
      responses:
        "200":
          description: Apply all of it, keep `cursor`, and ask again while `more` is true.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: object
                    additionalProperties: false
                    required: [tasks, deleted, lists, deletedLists, cursor, more]
                    properties:
                      tasks: *tasks
                      deleted: &ids {type: array, items: {$ref: "#/components/schemas/Id"}}
                      lists: {type: array, items: {$ref: "#/components/schemas/TaskList"}}
                      deletedLists: *ids
                      cursor: {type: string}
                      more: {type: boolean}
        "400": *invalid
        "401": *unauthorized
        "410": &expired
          description: "`CURSOR_EXPIRED`: it is too old, or from before a restore. Drop the local copy and sync from the start."
          content: *error
        default: *failure
  /tasks/events:
    get:
      tags: [Tasks]
      operationId: taskEvents
      summary: Follow changes live
      description: |
        Server-sent events: `task` with a task, and `deleted` with `{"id"}`. Each event's id is a sync cursor.
        Changes to lists come only at `/events`, as `list` and `list.deleted`.
        The stream sends heartbeats, and closes when the token expires or is revoked.
      parameters:
        - {name: since, in: query, description: "A sync cursor, or `0` for the start. Without it, from now.", schema: {type: string}}
        - {name: Last-Event-ID, in: header, description: Wins over `since`., schema: {type: string}}
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream: {schema: {type: string}}
        "400": *invalid
        "401": *unauthorized
        "410": *expired
        "429": {$ref: "#/components/responses/RateLimited"}
        default: *failure
components:
  parameters:
    TimeZone:
      name: Time-Zone
      in: header
      description: An IANA name, which says what day it is for the caller. Without it, UTC.
      schema: {type: string, example: Europe/Berlin}
  schemas:
    Task:
      type: object
      additionalProperties: false
      required:
        [id, title, description, completed, completedAt, dueDate, labels, priority, repeat, repeatFrom, nextId, listId, parentId, assigneeId,
         position, dueTime, timeZone, dueAt, reminders, workspaceId, version, userId, createdAt, updatedAt]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        title: *title
        description: *description
        completed: {type: boolean}
        completedAt: {$ref: "#/components/schemas/OptionalTime"}
        dueDate: *dueDate
        labels: {type: array, maxItems: 20, uniqueItems: true, items: *label}
        priority: *priority
        repeat: *repeat
        repeatFrom: *repeatFrom
        nextId: {type: string, format: uuid, nullable: true, description: The successor of a completed task that repeats.}
        listId: *listId
        parentId: *parentId
        assigneeId: *assigneeId
        position: *position
        dueTime: *dueTime
        timeZone: *timeZone
        dueAt: {$ref: "#/components/schemas/OptionalTime"}
        reminders: {type: array, maxItems: 5, uniqueItems: true, items: *reminder}
        workspaceId: {type: string, format: uuid, nullable: true, description: "Null for an account's own. Otherwise `userId` is who made the task."}
        version: {type: integer, minimum: 1, description: Grows by one with each change.}
        userId: {$ref: "#/components/schemas/Id"}
        createdAt: {$ref: "#/components/schemas/Time"}
        updatedAt: {$ref: "#/components/schemas/Time"}
