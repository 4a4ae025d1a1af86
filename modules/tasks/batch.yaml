x-yields: true
paths:
  /tasks/labels:
    get:
      tags: [Tasks]
      operationId: listTaskLabels
      summary: List the labels in use, by name
      responses:
        "200":
          description: The labels. Of more than 10,000, the most used.
          headers: &tagged {ETag: {required: true, schema: {type: string}}}
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/TaskLabel"}}}}
        "304": {description: They are still at the ETag in `If-None-Match`., headers: *tagged}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        default: &failure {$ref: "#/components/responses/Failure"}
  /tasks/batch:
    post:
      tags: [Tasks]
      operationId: batchTasks
      summary: Make up to 500 writes in order, or none of them
      description: A refusal has the status of the single write, and `details` that name it, such as `operations[3].task.title`.
      parameters:
        - {$ref: "#/components/parameters/TimeZone"}
        - {name: Idempotency-Key, in: header, description: "For 24 hours, the same key and body give the first answer.", schema: {type: string, maxLength: 255}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [operations]
              properties:
                operations: {type: array, minItems: 1, maxItems: 500, items: {$ref: "#/components/schemas/TaskOperation"}}
      responses:
        "200":
          description: For each operation its task, or null for a deletion.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties: {data: {type: array, items: {nullable: true, allOf: [{$ref: "#/components/schemas/Task"}]}}}
        "400": *invalid
        "401": *unauthorized
        "404": {$ref: "#/components/responses/NotFound"}
        "409":
          description: "`LIMIT_REACHED` or `ALREADY_EXISTS`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "410": {description: "`ANSWER_EXPIRED`: the batch with this key was applied, and its answer is no longer kept.", content: *error}
        "412": {description: "`PRECONDITION_FAILED`: an `ifVersion` is stale.", content: *error}
        "422": {description: "`IDEMPOTENCY_MISMATCH`: the key was used with another body.", content: *error}
        default: *failure
  /tasks/move:
    post:
      tags: [Tasks]
      operationId: moveTasks
      summary: Move tasks, or a list, to another owner
      description: >-
        They keep their ids and their subtasks, and all move or none does. It needs a member at both ends, and an admin
        to take a list out of a workspace. A list, parent or assignee that stays behind is cleared.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [toWorkspaceId]
              properties:
                ids: {type: array, maxItems: 500, items: {$ref: "#/components/schemas/Id"}}
                listId: {type: string, format: uuid, description: In place of `ids`.}
                toWorkspaceId: {type: string, format: uuid, nullable: true, description: Null is the caller's own tasks.}
      responses:
        "200":
          description: How many tasks were moved, with their subtasks.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties: {data: {type: object, additionalProperties: false, required: [moved], properties: {moved: {type: integer}}}}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`: the caller's role at one end is too low.", content: *error}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {description: "`ALREADY_EXISTS`: an id is already there. `LIMIT_REACHED`: over 10,000 tasks, or no room.", content: *error}
        default: *failure
components:
  schemas:
    TaskLabel:
      type: object
      additionalProperties: false
      required: [name, open, total]
      properties: {name: {type: string}, open: {type: integer}, total: {type: integer}}
    TaskOperation:
      type: object
      required: [op]
      properties:
        op: {type: string, enum: [create, update, delete]}
        task: {type: object, additionalProperties: true, description: "For `create`: the body of `POST /tasks`."}
        id: {$ref: "#/components/schemas/Id"}
        patch: {type: object, additionalProperties: true, description: "For `update`: the body of `PATCH /tasks/{id}`."}
        ifVersion: {type: integer, description: Write only if the task is still at this version.}
