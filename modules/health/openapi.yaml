tags:
  - {name: Health, description: For orchestrators and load balancers.}
paths:
  /health:
    get:
      tags: [Health]
      operationId: live
      summary: The process is alive
      description: Makes no database query.
      security: []
      responses:
        "200": &ok
          description: It is.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data: {type: object, required: [ok], properties: {ok: {type: boolean, enum: [true]}}}
        default: {$ref: "#/components/responses/Failure"}
  /health/ready:
    get:
      tags: [Health]
      operationId: ready
      summary: This replica should get traffic
      description: The message of a 503 names the checks that failed, or says that the replica is draining.
      security: []
      responses:
        "200": *ok
        default: {$ref: "#/components/responses/Failure"}
