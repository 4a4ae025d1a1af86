tags:
  - {name: Docs, description: This document.}
paths:
  /openapi.json:
    get:
      tags: [Docs]
      operationId: openapi
      summary: The routes of the enabled modules
      security: []
      responses:
        "200": {description: An OpenAPI 3.0 document., content: {application/json: {schema: {type: object}}}}
        "304": &unchanged {description: It is still at the ETag in `If-None-Match`.}
        default: &failure {$ref: "#/components/responses/Failure"}
  /docs:
    get:
      tags: [Docs]
      operationId: docs
      summary: A browser for the document
      security: []
      responses:
        "200": {description: The page., content: {text/html: {}}}
        "304": *unchanged
        default: *failure
  /docs/{file}:
    get:
      tags: [Docs]
      operationId: docsFile
      summary: A script or a style of the browser
      security: []
      parameters: [{name: file, in: path, required: true, schema: {type: string}}]
      responses:
        "200": {description: The file., content: {"*/*": {}}}
        "304": *unchanged
        "404": {$ref: "#/components/responses/NotFound"}
        default: *failure
