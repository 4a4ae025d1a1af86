tags:
  - {name: MCP, description: "For AI assistants, by the Model Context Protocol."}
paths:
  /mcp:
    post:
      tags: [MCP]
      operationId: mcp
      summary: Send one message to the MCP server
      description: It takes an API token, or an OAuth token whose resource is this URL.
      requestBody:
        required: true
        content: &message
          application/json: {schema: {type: object, description: A JSON-RPC message.}}
      responses:
        "200": {description: The result., content: *message}
        "202": {description: The message was a notification.}
        "400": {description: "It is not a message, or not one of the protocol's."}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403":
          description: "`FORBIDDEN`: the header `Origin` names one that may not call."
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "404": {description: There is no such method.}
        default: {$ref: "#/components/responses/Failure"}
  /.well-known/oauth-protected-resource/mcp:
    get:
      tags: [MCP]
      operationId: mcpMetadata
      summary: Get the MCP server's metadata (RFC 9728)
      description: The module `oauth` serves it.
      security: []
      responses:
        "200":
          description: Where a client gets a token, and with which scopes.
          content:
            application/json:
              schema: {type: object, required: [resource, authorization_servers, scopes_supported]}
        default: {description: An error.}
