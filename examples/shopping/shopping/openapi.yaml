tags:
  - name: Shopping
    description: >-
      A workspace's list. Its topic `workspaces/{id}/shopping` has `item.added`, `item.changed` and `item.deleted`,
      each with the item.
paths:
  /workspaces/{workspaceId}/items:
    parameters: [{$ref: "#/components/parameters/WorkspaceId"}]
    get:
      tags: [Shopping]
      operationId: listShoppingItems
      summary: List the items, as a viewer
      responses:
        "200":
          description: All of them, oldest first.
          content:
            application/json:
              schema: {type: object, properties: {data: {type: array, items: {$ref: "#/components/schemas/ShoppingItem"}}}}
        default: {$ref: "#/components/responses/Failure"}
    post:
      tags: [Shopping]
      operationId: addShoppingItem
      summary: Add an item, as a member
      description: A list holds 500 items. One more is a 409 `LIMIT_REACHED`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [text], properties: {text: {type: string, minLength: 1, maxLength: 200}}}
      responses:
        "201":
          description: The item.
          content:
            application/json:
              schema: {type: object, properties: {data: {$ref: "#/components/schemas/ShoppingItem"}}}
        default: {$ref: "#/components/responses/Failure"}
  /workspaces/{workspaceId}/items/{id}:
    parameters: [{$ref: "#/components/parameters/WorkspaceId"}, {$ref: "#/components/parameters/Id"}]
    patch:
      tags: [Shopping]
      operationId: tickShoppingItem
      summary: Tick an item off or put it back, as a member
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [bought], properties: {bought: {type: boolean}}}
      responses:
        "204": {description: It is done.}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      tags: [Shopping]
      operationId: deleteShoppingItem
      summary: Delete an item, as an admin or the member who added it
      responses:
        "204": {description: It is gone.}
        default: {$ref: "#/components/responses/Failure"}
  /workspaces/{workspaceId}/items/{id}/ask:
    parameters: [{$ref: "#/components/parameters/WorkspaceId"}, {$ref: "#/components/parameters/Id"}]
    post:
      tags: [Shopping]
      operationId: askToBuy
      summary: Ask another member to buy an item, as a member
      description: They must be more than a viewer, and have a proven email. An account can ask 20 times a day.
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [userId], properties: {userId: {$ref: "#/components/schemas/Id"}}}
      responses:
        "204": {description: "The mail is queued, if mail is set up."}
        default: {$ref: "#/components/responses/Failure"}
components:
  schemas:
    ShoppingItem:
      type: object
      required: [id, text, bought, addedBy]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        text: {type: string}
        bought: {type: boolean}
        addedBy: {type: string, format: uuid, nullable: true}
