tags:
  - {name: Notes, description: Short notes.}
paths:
  /notes:
    get:
      tags: [Notes]
      summary: List notes, newest first
      responses:
        "200":
          description: The notes.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/Note"}}}}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        default: &failure {$ref: "#/components/responses/Failure"}
    post:
      tags: [Notes]
      summary: Add a note
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [text]
              properties:
                text: {type: string, minLength: 1, maxLength: 2000}
                remindAt: {type: string, format: date-time, description: When to mail the note to its owner.}
      responses:
        "201":
          description: The note.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/Note"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": *unauthorized
        default: *failure
  /notes/{id}:
    delete:
      tags: [Notes]
      summary: Delete a note
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "204": {description: It is gone.}
        "400": *invalid
        "401": *unauthorized
        "404": {$ref: "#/components/responses/NotFound"}
        default: *failure
components:
  schemas:
    Note:
      type: object
      required: [id, text, createdAt]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        text: {type: string}
        createdAt: {$ref: "#/components/schemas/Time"}
