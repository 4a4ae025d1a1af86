tags:
  - name: Workspaces
    description: |
      Groups of accounts that share. A viewer reads, a member also writes, an admin also manages the name, the invitations and
      those below, and an owner does everything. To anyone else a workspace is a 404. What changes who has access needs a session.
paths:
  /workspaces:
    post:
      tags: &tags [Workspaces]
      operationId: createWorkspace
      summary: Create a workspace, as its owner
      requestBody: &named
        required: true
        content:
          application/json:
            schema: {type: object, required: [name], properties: {name: {type: string, minLength: 1, maxLength: 100, example: Home}}}
      responses:
        "201": &workspace
          description: The workspace, with the caller's role.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/Workspace"}}}
        "400": &invalid {$ref: "#/components/responses/Invalid"}
        "401": &unauthorized {$ref: "#/components/responses/Unauthorized"}
        "404": &notFound {$ref: "#/components/responses/NotFound"}
        "409":
          description: "`LIMIT_REACHED`: an account is in at most 100."
          content: &error
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        default: &failure {$ref: "#/components/responses/Failure"}
    get:
      tags: *tags
      operationId: listWorkspaces
      summary: List the caller's workspaces, in the order of joining
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/Workspace"}}}}
        "401": *unauthorized
        default: *failure
  /workspaces/{id}:
    parameters: [&id {$ref: "#/components/parameters/Id"}]
    get:
      tags: *tags
      operationId: getWorkspace
      summary: Get a workspace
      responses: {"200": *workspace, "400": *invalid, "401": *unauthorized, "404": *notFound, default: *failure}
    patch:
      tags: *tags
      operationId: updateWorkspace
      summary: Rename a workspace, as an admin
      requestBody: *named
      responses:
        "200": *workspace
        "400": *invalid
        "401": *unauthorized
        "403": &forbidden {$ref: "#/components/responses/RoleTooLow"}
        "404": *notFound
        default: *failure
    delete:
      tags: *tags
      operationId: deleteWorkspace
      summary: Delete a workspace and all its data, as an owner
      requestBody: {$ref: "#/components/requestBodies/Confirmation"}
      responses:
        "204": &done {description: It is done.}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`, `WRONG_PASSWORD` or `REAUTHENTICATION_REQUIRED`.", content: *error}
        "404": *notFound
        default: *failure
  /workspaces/{id}/members:
    parameters: [*id]
    get:
      tags: *tags
      operationId: listWorkspaceMembers
      summary: List a workspace's members, the longest-standing first
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
        - {$ref: "#/components/parameters/Cursor"}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [data, meta]
                properties:
                  data: {type: array, items: {$ref: "#/components/schemas/WorkspaceMember"}}
                  meta: {$ref: "#/components/schemas/PageMeta"}
        "400": *invalid
        "401": *unauthorized
        "404": *notFound
        default: *failure
  /workspaces/{id}/members/{userId}:
    parameters: [*id, {name: userId, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}]
    patch:
      tags: *tags
      operationId: updateWorkspaceMember
      summary: Change a member's role
      description: An admin changes members, viewers and themselves, and an owner anyone. No one grants a role above their own.
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [role], properties: {role: &role {$ref: "#/components/schemas/WorkspaceRole"}}}
      responses:
        "200":
          description: The member.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/WorkspaceMember"}}}
        "400": *invalid
        "401": *unauthorized
        "403": *forbidden
        "404": *notFound
        "409": &lastOwner {description: "`LAST_OWNER`.", content: *error}
        default: *failure
    delete:
      tags: *tags
      operationId: removeWorkspaceMember
      summary: Remove a member, or leave
      description: Anyone may leave. An admin removes members and viewers, and an owner anyone.
      responses: {"204": *done, "400": *invalid, "401": *unauthorized, "403": *forbidden, "404": *notFound, "409": *lastOwner, default: *failure}
  /workspaces/{id}/invitations:
    parameters: [*id]
    post:
      tags: *tags
      operationId: createWorkspaceInvitation
      summary: Invite an email, as an admin
      description: It replaces any other to that email. The answer does not tell whether the email has an account.
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [email, role], properties: {email: &email {$ref: "#/components/schemas/Email"}, role: *role}}
      responses:
        "201":
          description: The invitation.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/WorkspaceInvitation"}}}
        "400": *invalid
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`, or `EMAIL_NOT_VERIFIED` if mail is set up and the caller's address is not proven.", content: *error}
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: a workspace has at most 1,000 that are open.", content: *error}
        "429": &limited {$ref: "#/components/responses/RateLimited"}
        default: *failure
    get:
      tags: *tags
      operationId: listWorkspaceInvitations
      summary: List the open invitations, newest first, as an admin
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {type: array, items: {$ref: "#/components/schemas/WorkspaceInvitation"}}}}
        "400": *invalid
        "401": *unauthorized
        "403": *forbidden
        "404": *notFound
        default: *failure
  /workspaces/{id}/invitations/{invitationId}:
    parameters: [*id, {name: invitationId, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}]
    delete:
      tags: *tags
      operationId: revokeWorkspaceInvitation
      summary: Withdraw an invitation, as an admin
      responses: {"204": *done, "400": *invalid, "401": *unauthorized, "403": *forbidden, "404": *notFound, default: *failure}
  /invitations/show:
    post:
      tags: *tags
      operationId: showInvitation
      summary: Say what an invitation's link offers, without using it
      security: []
      requestBody: &token
        required: true
        content:
          application/json:
            schema: {type: object, required: [token], properties: {token: {type: string}}}
      responses:
        "200":
          description: The offer.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/WorkspaceOffer"}}}
        "400": &dead {description: "`VALIDATION_ERROR`, or `INVALID_TOKEN` for a link that is unknown, used, withdrawn or expired.", content: *error}
        default: *failure
  /invitations/accept:
    post:
      tags: *tags
      operationId: acceptInvitation
      summary: Join a workspace
      description: A mailed link proves the caller's address. Someone who is a member already keeps their role.
      requestBody: *token
      responses:
        "200": *workspace
        "400": *dead
        "401": *unauthorized
        "403": {description: "`FORBIDDEN`: the invitation is for another email.", content: *error}
        "404": *notFound
        "409": {description: "`LIMIT_REACHED`: an account is in at most 100 workspaces, and one has at most 10,000 members.", content: *error}
        default: *failure
  /invitations/signup:
    post:
      tags: *tags
      operationId: signUpWithInvitation
      summary: Create an account with the invited email, sign in, and join
      description: Where sign-up is closed, this needs an invitation from a server's administrator, or `INVITED_SIGNUP=true`.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [token, password]
              properties:
                token: {type: string}
                password: {$ref: "#/components/schemas/Password"}
                name: &name {$ref: "#/components/schemas/Name"}
      responses:
        "201":
          description: The account and its tokens.
          content:
            application/json:
              schema: {type: object, required: [data], properties: {data: {$ref: "#/components/schemas/Grant"}}}
        "400": *dead
        "403": {description: "`SIGNUP_DISABLED`.", content: *error}
        "409": {description: "`USER_ALREADY_EXISTS` or `LIMIT_REACHED`.", content: *error}
        "429": *limited
        "503": {description: "`MAIL_NOT_CONFIGURED`, when a verified email is required, or `UNAVAILABLE`.", content: *error}
        default: *failure
components:
  parameters:
    WorkspaceId: {name: workspaceId, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}
  responses:
    RoleTooLow: {description: "`FORBIDDEN`: the caller's role in the workspace is too low.", content: *error}
  schemas:
    WorkspaceRole: {type: string, enum: [owner, admin, member, viewer]}
    Workspace:
      type: object
      additionalProperties: false
      required: [id, name, role, createdAt]
      properties:
        id: &uuid {$ref: "#/components/schemas/Id"}
        name: {type: string}
        role: *role
        createdAt: &time {$ref: "#/components/schemas/Time"}
    WorkspaceMember:
      type: object
      additionalProperties: false
      required: [userId, email, name, role, joinedAt]
      properties: {userId: *uuid, email: *email, name: *name, role: *role, joinedAt: *time}
    WorkspaceInvitation:
      type: object
      additionalProperties: false
      required: [id, email, role, expiresAt, url]
      properties:
        id: *uuid
        email: *email
        role: *role
        expiresAt: *time
        url: {type: string, nullable: true, description: "The link, only when it is made on a server that sends no mail."}
    WorkspaceOffer:
      type: object
      additionalProperties: false
      required: [workspace, email, role]
      properties:
        workspace: {type: object, additionalProperties: false, required: [id, name], properties: {id: *uuid, name: {type: string}}}
        email: *email
        role: *role
