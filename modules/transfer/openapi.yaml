paths:
  /tasks/import:
    post:
      tags: [Tasks]
      operationId: importTasks
      summary: Import the tasks of a file, all or none
      description: >-
        The body is Errand's account export, a CSV with a header, Todoist's CSV, an iCalendar file, or a ZIP of those
        with one list a file. It has up to 32 MiB, also when unpacked, and its content tells which. A task that an earlier import made is skipped.
      parameters:
        - {$ref: "#/components/parameters/TimeZone"}
        - {name: dryRun, in: query, description: "Give the answer, and store nothing.", schema: {type: boolean}}
        - {name: listId, in: query, description: The list for every task., schema: {type: string, format: uuid}}
        - {name: list, in: query, description: "The same by name. The list is made if there is none.", schema: {type: string, maxLength: 100}}
        - {name: dateOrder, in: query, description: "How 04/01/2027 is meant, if the file's dates do not show it.", schema: {type: string, enum: [dmy, mdy]}}
        - {name: encoding, in: query, description: "For a file that is not Unicode, such as `windows-1251`.", schema: {type: string}}
      requestBody:
        required: true
        content:
          "*/*": {schema: {type: string, format: binary}}
      responses:
        "200":
          description: What was imported, or would be.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/TaskImport"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "409":
          description: "`LIMIT_REACHED`."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "413": {description: "`PAYLOAD_TOO_LARGE`.", content: *error}
        "429": {description: "`RATE_LIMITED`: the account, or the server, is busy with other imports.", content: *error}
        default: &failure {$ref: "#/components/responses/Failure"}
  /tasks/export:
    get:
      tags: [Tasks]
      operationId: exportTasks
      summary: Download all tasks as CSV or iCalendar
      parameters:
        - {name: format, in: query, required: true, schema: {type: string, enum: [csv, ics]}}
      responses:
        "200":
          description: The file, which can be imported again.
          content:
            text/csv: {}
            text/calendar: {}
        "400": *invalid
        "401": *unauthorized
        default: *failure
components:
  schemas:
    TaskImport:
      type: object
      additionalProperties: false
      required: [format, created, skipped, warnings]
      properties:
        format: {type: string, enum: [json, csv, todoist, ics, zip]}
        created: {type: integer}
        skipped: {type: integer, description: The tasks that the account already has.}
        warnings:
          type: array
          maxItems: 100
          items:
            type: object
            additionalProperties: false
            required: [line, message]
            properties: {line: {type: integer}, message: {type: string}}
