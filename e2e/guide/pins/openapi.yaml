paths:
  /workspaces/{id}/pins:
    parameters: [&id {$ref: "#/components/parameters/Id"}]
    get: &any {responses: {"200": &ok {description: An answer.}, "201": *ok, "204": *ok, "400": *ok, "401": *ok, "403": *ok, "404": *ok}}
    post: *any
  /workspaces/{id}/pins/{pinId}:
    parameters: [*id, {name: pinId, in: path, required: true, schema: {type: string}}]
    delete: *any
