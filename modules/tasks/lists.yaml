x-yields: true
paths:
  /lists:
    get:
      tags: [Tasks]
      operationId: listTaskLists
      summary: Get the lists, by position
      responses:
        "200":
          description: All of them, archived ones too.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/TaskList"}}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        default: &failure {$ref: "#/components/responses/Failure"}
    post:
      tags: [Tasks]
      operationId: createTaskList
      summary: Create a list
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: &name {type: string, minLength: 1, maxLength: 100, example: Groceries}
                color: &color {type: string, nullable: true, x-omitempty: true, example: "#ff8800", description: "Hexadecimal, or a name such as `teal`."}
                position: &position {type: string, nullable: true, maxLength: 200, x-omitempty: true, description: Like a task's.}
                archived: {type: boolean}
                newId: {type: string, format: uuid, description: The id that the list gets.}
      responses:
        "201": &list
          description: The list.
          headers:
            ETag: {required: true, description: "The list's `version`, in quotes.", schema: {type: string}}
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/TaskList"}}}
        "400": *invalid
        "401": *unauthorized
        "409":
          description: "`LIMIT_REACHED`: an owner has at most 500 lists. `ALREADY_EXISTS`: it has one with this `newId`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        default: *failure
  /lists/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    patch:
      tags: [Tasks]
      operationId: updateTaskList
      summary: Change a list
      parameters: [&ifMatch {name: If-Match, in: header, description: Write only if the list is still at this ETag., schema: {type: string}}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, minProperties: 1, properties: {name: *name, color: *color, position: *position, archived: {type: boolean}}}
      responses:
        "200": *list
        "400": *invalid
        "401": *unauthorized
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "412": &stale {description: "`PRECONDITION_FAILED`: `If-Match` is stale.", content: *error}
        default: *failure
    delete:
      tags: [Tasks]
      operationId: deleteTaskList
      summary: Delete a list, and move its tasks to the inbox
      parameters:
        - {name: deleteTasks, in: query, description: Delete its tasks too., schema: {type: boolean}}
        - *ifMatch
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: it has more than 10,000 tasks.", content: *error}
        "412": *stale
        default: *failure
components:
  schemas:
    TaskList:
      type: object
      additionalProperties: false
      required: [id, name, color, position, archived, version]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        name: *name
        color: *color
        position: *position
        archived: {type: boolean}
        version: {type: integer, minimum: 1}
