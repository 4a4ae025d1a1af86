x-yields: true
paths:
  /auth/check:
    get:
      tags: [Auth]
      operationId: checkToken
      summary: Check any token, for another service or a proxy
      parameters:
        - name: scope
          in: query
          description: The named scope that the service needs. A token with named scopes gets 401 unless it has this one.
          schema: {type: string}
        - name: X-Forwarded-Method
          in: header
          description: The method of the request that a proxy holds. A `read` token is refused for any but GET and HEAD.
          schema: {type: string}
      responses:
        "200":
          description: Whose it is.
          headers:
            X-User-Id: {required: true, schema: {type: string}}
            X-User-Role: {required: true, schema: {type: string}}
            X-Token-Scope: {description: Empty for a person's session., schema: {type: string, nullable: true}}
            X-Workspace-Ids: {description: "Those that a token with named scopes may reach, separated by commas. Empty for any other.", schema: {type: string, nullable: true}}
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: object
                    additionalProperties: false
                    required: [userId, role, scope, expiresAt]
                    properties:
                      userId: {$ref: "#/components/schemas/Id"}
                      role: {$ref: "#/components/schemas/Role"}
                      scope: {type: string, nullable: true, description: "`read`, `write`, `admin` or `limited`. Null for a person's session."}
                      expiresAt: {$ref: "#/components/schemas/OptionalTime"}
                      scopes: {type: array, items: {type: string}, description: Only with the scope `limited`.}
                      workspaceIds: {type: array, items: {$ref: "#/components/schemas/Id"}, description: Only with the scope `limited`.}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403":
          description: "`FORBIDDEN`: the token's scope does not allow `X-Forwarded-Method`."
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        default: &failure {$ref: "#/components/responses/Failure"}
  /.well-known/jwks.json:
    get:
      tags: [Auth]
      operationId: publicKeys
      summary: Get the public keys of ES256 tokens
      description: Those of the current and the previous secrets. There are none unless ES256 is accepted.
      security: []
      responses:
        "200":
          description: A JSON Web Key Set.
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [kty, crv, x, "y", kid, use, alg]
                      properties: {kty: &text {type: string}, crv: *text, x: *text, "y": *text, kid: *text, use: *text, alg: *text}
        "304": {description: It is still at the ETag in `If-None-Match`.}
        default: *failure
