// Generated from the OpenAPI document by make client. Do not edit.

import type { CallOptions } from "./client";

export interface Operations {
  /** Get the caller's account: GET /users/me */
  getMe(options?: CallOptions): Promise<User>;
  /** Set or clear the name: PATCH /users/me */
  updateMe(body: { name: Name }, options?: CallOptions): Promise<User>;
  /** Delete the account and all its data: DELETE /users/me */
  deleteMe(body: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<void>;
  /** Download all that is held for the account: GET /users/me/export */
  exportMe(options?: CallOptions): Promise<{ user: User }>;
  /** List accounts, newest first: GET /admin/users */
  listUsers(query?: { q?: string; limit?: number; cursor?: string }, options?: CallOptions): Promise<{ data: Array<User>; meta: PageMeta }>;
  /** Invite someone, even where sign-up is closed: POST /admin/users */
  inviteUser(body: { email: Email; name?: Name; role?: Role; currentPassword?: CurrentPassword }, options?: CallOptions): Promise<User>;
  /** Change an account's role or status, and end its sessions: PATCH /admin/users/{id} */
  updateUser(id: string, body: { role?: Role; isActive?: boolean }, options?: CallOptions): Promise<User>;
  /** Get an account, with its sign-in methods: GET /admin/users/{id} */
  getUser(id: string, options?: CallOptions): Promise<UserDetails>;
  /** Delete another account and all its data: DELETE /admin/users/{id} */
  deleteUser(id: string, options?: CallOptions): Promise<void>;
  /** Create an account and sign in: POST /auth/signup */
  signUp(body: { email: Email; password: Password; name?: Name }, options?: CallOptions): Promise<Grant>;
  /** Sign in: POST /auth/signin */
  signIn(body: { email: Email; password: string }, options?: CallOptions): Promise<Grant>;
  /** Get the caller's account: GET /auth/me */
  authMe(options?: CallOptions): Promise<User>;
  /** End this session: POST /auth/signout */
  signOut(options?: CallOptions): Promise<void>;
  /** Verify an email, or confirm a change of email: POST /auth/verify-email */
  verifyEmail(body: { token: string }, options?: CallOptions): Promise<User>;
  /** Mail a new verification link, good for 24 hours: POST /auth/resend-verification */
  resendVerification(body: { email: Email }, options?: CallOptions): Promise<{ ok: true }>;
  /** Mail a reset link, good for one hour: POST /auth/forgot-password */
  forgotPassword(body: { email: Email }, options?: CallOptions): Promise<{ ok: true }>;
  /** Set a password with a reset link: POST /auth/reset-password */
  resetPassword(body: { token: string; password: Password }, options?: CallOptions): Promise<void>;
  /** Change the password or set a first one, and end all other sessions: POST /auth/change-password */
  changePassword(body: { currentPassword?: CurrentPassword; password: Password }, options?: CallOptions): Promise<void>;
  /** Ask to change the email: POST /auth/change-email */
  changeEmail(body: { currentPassword?: CurrentPassword; email: Email }, options?: CallOptions): Promise<{ ok: true }>;
  /** List the sessions, newest first: GET /auth/sessions */
  listSessions(options?: CallOptions): Promise<Array<Session>>;
  /** End all other sessions: DELETE /auth/sessions */
  endOtherSessions(options?: CallOptions): Promise<void>;
  /** End one session: DELETE /auth/sessions/{id} */
  endSession(id: string, options?: CallOptions): Promise<void>;
  /** Check any token, for another service or a proxy: GET /auth/check */
  checkToken(query?: { scope?: string }, options?: CallOptions): Promise<{
    userId: Id;
    role: Role;
    scope: string | null;
    expiresAt: OptionalTime;
    scopes?: Array<string>;
    workspaceIds?: Array<Id>;
  }>;
  /** Get the public keys of ES256 tokens: GET /.well-known/jwks.json */
  publicKeys(options?: CallOptions): Promise<{
    keys: Array<{
      kty: string;
      crv: string;
      x: string;
      y: string;
      kid: string;
      use: string;
      alg: string;
    }>;
  }>;
  /** Say what a login page should show: GET /auth/methods */
  getSignInMethods(options?: CallOptions): Promise<SignInMethods>;
  /** List tasks: GET /tasks */
  listTasks(query?: {
    limit?: number;
    cursor?: string;
    completed?: boolean;
    label?: string;
    dueFrom?: string;
    dueTo?: string;
    q?: string;
    search?: string;
    priority?: "none" | "low" | "medium" | "high";
    listId?: string;
    parentId?: string;
    assigneeId?: string;
    sort?: "-createdAt" | "createdAt" | "dueDate" | "-updatedAt" | "priority" | "position";
  }, options?: CallOptions): Promise<{ data: Array<Task>; meta?: PageMeta }>;
  /** Create a task: POST /tasks */
  createTask(body: {
    title: string;
    description?: string | null;
    dueDate?: string | null;
    labels?: Array<string> | null;
    priority?: "low" | "medium" | "high" | null;
    repeat?: string | null;
    repeatFrom?: "due" | "completion";
    newId?: string;
    listId?: string | null;
    parentId?: string | null;
    assigneeId?: string | null;
    position?: string | null;
    dueTime?: string | null;
    timeZone?: string | null;
    reminders?: Array<number> | null;
  }, options?: CallOptions): Promise<Task>;
  /** Get a task: GET /tasks/{id} */
  getTask(id: string, options?: CallOptions): Promise<Task>;
  /** Change a task: PATCH /tasks/{id} */
  updateTask(id: string, body: {
    title?: string;
    completed?: boolean;
    description?: string | null;
    dueDate?: string | null;
    labels?: Array<string> | null;
    priority?: "low" | "medium" | "high" | null;
    repeat?: string | null;
    repeatFrom?: "due" | "completion";
    listId?: string | null;
    parentId?: string | null;
    assigneeId?: string | null;
    position?: string | null;
    dueTime?: string | null;
    timeZone?: string | null;
    reminders?: Array<number> | null;
  }, options?: CallOptions): Promise<Task>;
  /** Delete a task and its subtasks: DELETE /tasks/{id} */
  deleteTask(id: string, options?: CallOptions): Promise<void>;
  /** Get what changed after a cursor: GET /tasks/changes */
  taskChanges(query?: { since?: string; limit?: number }, options?: CallOptions): Promise<{
    tasks: Array<Task>;
    deleted: Array<Id>;
    lists: Array<TaskList>;
    deletedLists: Array<Id>;
    cursor: string;
    more: boolean;
  }>;
  /** Follow changes live: GET /tasks/events */
  taskEvents(query?: { since?: string }, options?: CallOptions): Promise<Response>;
  /** List the labels in use, by name: GET /tasks/labels */
  listTaskLabels(options?: CallOptions): Promise<Array<TaskLabel>>;
  /** Make up to 500 writes in order, or none of them: POST /tasks/batch */
  batchTasks(body: { operations: Array<TaskOperation> }, options?: CallOptions): Promise<Array<Task | null>>;
  /** Move tasks, or a list, to another owner: POST /tasks/move */
  moveTasks(body: { ids?: Array<Id>; listId?: string; toWorkspaceId: string | null }, options?: CallOptions): Promise<{ moved: number }>;
  /** Get the lists, by position: GET /lists */
  listTaskLists(options?: CallOptions): Promise<Array<TaskList>>;
  /** Create a list: POST /lists */
  createTaskList(body: {
    name: string;
    color?: string | null;
    position?: string | null;
    archived?: boolean;
    newId?: string;
  }, options?: CallOptions): Promise<TaskList>;
  /** Change a list: PATCH /lists/{id} */
  updateTaskList(id: string, body: {
    name?: string;
    color?: string | null;
    position?: string | null;
    archived?: boolean;
  }, options?: CallOptions): Promise<TaskList>;
  /** Delete a list, and move its tasks to the inbox: DELETE /lists/{id} */
  deleteTaskList(id: string, query?: { deleteTasks?: boolean }, options?: CallOptions): Promise<void>;
  /** List tasks: GET /workspaces/{workspaceId}/tasks */
  listTasksInWorkspace(workspaceId: string, query?: {
    limit?: number;
    cursor?: string;
    completed?: boolean;
    label?: string;
    dueFrom?: string;
    dueTo?: string;
    q?: string;
    search?: string;
    priority?: "none" | "low" | "medium" | "high";
    listId?: string;
    parentId?: string;
    assigneeId?: string;
    sort?: "-createdAt" | "createdAt" | "dueDate" | "-updatedAt" | "priority" | "position";
  }, options?: CallOptions): Promise<{ data: Array<Task>; meta?: PageMeta }>;
  /** Create a task: POST /workspaces/{workspaceId}/tasks */
  createTaskInWorkspace(workspaceId: string, body: {
    title: string;
    description?: string | null;
    dueDate?: string | null;
    labels?: Array<string> | null;
    priority?: "low" | "medium" | "high" | null;
    repeat?: string | null;
    repeatFrom?: "due" | "completion";
    newId?: string;
    listId?: string | null;
    parentId?: string | null;
    assigneeId?: string | null;
    position?: string | null;
    dueTime?: string | null;
    timeZone?: string | null;
    reminders?: Array<number> | null;
  }, options?: CallOptions): Promise<Task>;
  /** Get a task: GET /workspaces/{workspaceId}/tasks/{id} */
  getTaskInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<Task>;
  /** Change a task: PATCH /workspaces/{workspaceId}/tasks/{id} */
  updateTaskInWorkspace(workspaceId: string, id: string, body: {
    title?: string;
    completed?: boolean;
    description?: string | null;
    dueDate?: string | null;
    labels?: Array<string> | null;
    priority?: "low" | "medium" | "high" | null;
    repeat?: string | null;
    repeatFrom?: "due" | "completion";
    listId?: string | null;
    parentId?: string | null;
    assigneeId?: string | null;
    position?: string | null;
    dueTime?: string | null;
    timeZone?: string | null;
    reminders?: Array<number> | null;
  }, options?: CallOptions): Promise<Task>;
  /** Delete a task and its subtasks: DELETE /workspaces/{workspaceId}/tasks/{id} */
  deleteTaskInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<void>;
  /** Get what changed after a cursor: GET /workspaces/{workspaceId}/tasks/changes */
  taskChangesInWorkspace(workspaceId: string, query?: { since?: string; limit?: number }, options?: CallOptions): Promise<{
    tasks: Array<Task>;
    deleted: Array<Id>;
    lists: Array<TaskList>;
    deletedLists: Array<Id>;
    cursor: string;
    more: boolean;
  }>;
  /** Follow changes live: GET /workspaces/{workspaceId}/tasks/events */
  taskEventsInWorkspace(workspaceId: string, query?: { since?: string }, options?: CallOptions): Promise<Response>;
  /** List the labels in use, by name: GET /workspaces/{workspaceId}/tasks/labels */
  listTaskLabelsInWorkspace(workspaceId: string, options?: CallOptions): Promise<Array<TaskLabel>>;
  /** Make up to 500 writes in order, or none of them: POST /workspaces/{workspaceId}/tasks/batch */
  batchTasksInWorkspace(workspaceId: string, body: { operations: Array<TaskOperation> }, options?: CallOptions): Promise<Array<Task | null>>;
  /** Move tasks, or a list, to another owner: POST /workspaces/{workspaceId}/tasks/move */
  moveTasksInWorkspace(workspaceId: string, body: { ids?: Array<Id>; listId?: string; toWorkspaceId: string | null }, options?: CallOptions): Promise<{ moved: number }>;
  /** Get the lists, by position: GET /workspaces/{workspaceId}/lists */
  listTaskListsInWorkspace(workspaceId: string, options?: CallOptions): Promise<Array<TaskList>>;
  /** Create a list: POST /workspaces/{workspaceId}/lists */
  createTaskListInWorkspace(workspaceId: string, body: {
    name: string;
    color?: string | null;
    position?: string | null;
    archived?: boolean;
    newId?: string;
  }, options?: CallOptions): Promise<TaskList>;
  /** Change a list: PATCH /workspaces/{workspaceId}/lists/{id} */
  updateTaskListInWorkspace(workspaceId: string, id: string, body: {
    name?: string;
    color?: string | null;
    position?: string | null;
    archived?: boolean;
  }, options?: CallOptions): Promise<TaskList>;
  /** Delete a list, and move its tasks to the inbox: DELETE /workspaces/{workspaceId}/lists/{id} */
  deleteTaskListInWorkspace(workspaceId: string, id: string, query?: { deleteTasks?: boolean }, options?: CallOptions): Promise<void>;
  /** Import the tasks of a file, all or none: POST /tasks/import */
  importTasks(file: Blob | string, options?: Omit<CallOptions, "query"> & { query?: {
    dryRun?: boolean;
    listId?: string;
    list?: string;
    dateOrder?: "dmy" | "mdy";
    encoding?: string;
  } }): Promise<TaskImport>;
  /** Download all tasks as CSV or iCalendar: GET /tasks/export */
  exportTasks(query: { format: "csv" | "ics" }, options?: CallOptions): Promise<Response>;
  /** Import the tasks of a file, all or none: POST /workspaces/{workspaceId}/tasks/import */
  importTasksInWorkspace(workspaceId: string, file: Blob | string, options?: Omit<CallOptions, "query"> & { query?: {
    dryRun?: boolean;
    listId?: string;
    list?: string;
    dateOrder?: "dmy" | "mdy";
    encoding?: string;
  } }): Promise<TaskImport>;
  /** Download all tasks as CSV or iCalendar: GET /workspaces/{workspaceId}/tasks/export */
  exportTasksInWorkspace(workspaceId: string, query: { format: "csv" | "ics" }, options?: CallOptions): Promise<Response>;
  /** Say whether the second factor is on: GET /auth/totp */
  getTotp(options?: CallOptions): Promise<TotpStatus>;
  /** Make a secret for an authenticator app: POST /auth/totp */
  beginTotp(body?: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<TotpSetup>;
  /** Turn the second factor off: DELETE /auth/totp */
  disableTotp(body: { currentPassword?: CurrentPassword; code: TotpCode }, options?: CallOptions): Promise<void>;
  /** Turn the second factor on, with a first code: POST /auth/totp/enable */
  enableTotp(body: { code: TotpCode }, options?: CallOptions): Promise<RecoveryCodes>;
  /** Replace the recovery codes: POST /auth/totp/recovery-codes */
  replaceRecoveryCodes(body: { currentPassword?: CurrentPassword; code: TotpCode }, options?: CallOptions): Promise<RecoveryCodes>;
  /** Complete a sign-in that answered `SECOND_FACTOR_REQUIRED`: POST /auth/second-factor */
  signInWithSecondFactor(body: { challenge: string; code: TotpCode }, options?: CallOptions): Promise<Grant>;
  /** Begin to add a passkey: POST /auth/passkeys/options */
  getPasskeyCreationOptions(body?: { currentPassword?: CurrentPassword; code?: ConfirmationCode }, options?: CallOptions): Promise<PasskeyOptions>;
  /** Add the passkey that was made from those options: POST /auth/passkeys */
  addPasskey(body: { name: string; credential: PasskeyCredential }, options?: CallOptions): Promise<Passkey>;
  /** List the passkeys, newest first: GET /auth/passkeys */
  listPasskeys(options?: CallOptions): Promise<Array<Passkey>>;
  /** Remove a passkey: DELETE /auth/passkeys/{id} */
  removePasskey(id: string, body?: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<void>;
  /** Begin to sign in with a passkey: POST /auth/passkey-signin/options */
  getPasskeyRequestOptions(options?: CallOptions): Promise<PasskeyOptions>;
  /** Sign in with a passkey's answer to those options: POST /auth/passkey-signin */
  signInWithPasskey(body: { credential: PasskeyCredential }, options?: CallOptions): Promise<Grant>;
  /** Begin to sign in, or up, with a provider: POST /auth/providers/{name}/start */
  startProviderSignIn(name: string, body: { redirect: string; challenge: string }, options?: CallOptions): Promise<{ url: string }>;
  /** Begin to link an identity to this account: POST /auth/providers/{name}/link */
  startProviderLink(name: string, body: {
    currentPassword?: CurrentPassword;
    code?: ConfirmationCode;
    redirect: string;
    challenge: string;
  }, options?: CallOptions): Promise<{ url: string }>;
  /** Complete a sign-in or a link: POST /auth/providers/exchange */
  exchangeProviderCode(body: { code: string; verifier: string }, options?: CallOptions): Promise<Grant | Identity>;
  /** List the linked identities, newest first: GET /auth/identities */
  listIdentities(options?: CallOptions): Promise<Array<Identity>>;
  /** Unlink an identity: DELETE /auth/identities/{id} */
  unlinkIdentity(id: string, body?: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<void>;
  /** Ask for a code: POST /auth/email-code */
  requestEmailCode(body: { email: Email }, options?: CallOptions): Promise<{ challenge: string }>;
  /** Sign in or up with a code: POST /auth/email-code/verify */
  verifyEmailCode(body: { challenge: string; code: string; name?: Name }, options?: CallOptions): Promise<Grant>;
  /** Create an API token: POST /auth/tokens */
  createApiToken(body: {
    currentPassword?: CurrentPassword;
    name: string;
    scope?: "read" | "write" | "admin" | "limited";
    scopes?: Array<string>;
    workspaceIds?: Array<Id>;
    expiresInDays?: number;
  }, options?: CallOptions): Promise<ApiToken>;
  /** List the API tokens that still work, newest first: GET /auth/tokens */
  listApiTokens(options?: CallOptions): Promise<Array<ApiToken>>;
  /** Revoke an API token: DELETE /auth/tokens/{id} */
  revokeApiToken(id: string, options?: CallOptions): Promise<void>;
  /** List what has happened to the caller's account, newest first: GET /users/me/activity */
  listOwnActivity(query?: { action?: string; limit?: number; cursor?: string }, options?: CallOptions): Promise<{ data: Array<ActivityEntry>; meta: PageMeta }>;
  /** List what has happened to any account, newest first: GET /admin/activity */
  listActivity(query?: { userId?: Id; action?: string; limit?: number; cursor?: string }, options?: CallOptions): Promise<{ data: Array<ActivityEntry>; meta: PageMeta }>;
  /** Create a workspace, as its owner: POST /workspaces */
  createWorkspace(body: { name: string }, options?: CallOptions): Promise<Workspace>;
  /** List the caller's workspaces, in the order of joining: GET /workspaces */
  listWorkspaces(options?: CallOptions): Promise<Array<Workspace>>;
  /** Get a workspace: GET /workspaces/{id} */
  getWorkspace(id: string, options?: CallOptions): Promise<Workspace>;
  /** Rename a workspace, as an admin: PATCH /workspaces/{id} */
  updateWorkspace(id: string, body: { name: string }, options?: CallOptions): Promise<Workspace>;
  /** Delete a workspace and all its data, as an owner: DELETE /workspaces/{id} */
  deleteWorkspace(id: string, body?: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<void>;
  /** List a workspace's members, the longest-standing first: GET /workspaces/{id}/members */
  listWorkspaceMembers(id: string, query?: { limit?: number; cursor?: string }, options?: CallOptions): Promise<{ data: Array<WorkspaceMember>; meta: PageMeta }>;
  /** Change a member's role: PATCH /workspaces/{id}/members/{userId} */
  updateWorkspaceMember(id: string, userId: string, body: { role: WorkspaceRole }, options?: CallOptions): Promise<WorkspaceMember>;
  /** Remove a member, or leave: DELETE /workspaces/{id}/members/{userId} */
  removeWorkspaceMember(id: string, userId: string, options?: CallOptions): Promise<void>;
  /** Invite an email, as an admin: POST /workspaces/{id}/invitations */
  createWorkspaceInvitation(id: string, body: { email: Email; role: WorkspaceRole }, options?: CallOptions): Promise<WorkspaceInvitation>;
  /** List the open invitations, newest first, as an admin: GET /workspaces/{id}/invitations */
  listWorkspaceInvitations(id: string, options?: CallOptions): Promise<Array<WorkspaceInvitation>>;
  /** Withdraw an invitation, as an admin: DELETE /workspaces/{id}/invitations/{invitationId} */
  revokeWorkspaceInvitation(id: string, invitationId: string, options?: CallOptions): Promise<void>;
  /** Say what an invitation's link offers, without using it: POST /invitations/show */
  showInvitation(body: { token: string }, options?: CallOptions): Promise<WorkspaceOffer>;
  /** Join a workspace: POST /invitations/accept */
  acceptInvitation(body: { token: string }, options?: CallOptions): Promise<Workspace>;
  /** Create an account with the invited email, sign in, and join: POST /invitations/signup */
  signUpWithInvitation(body: { token: string; password: Password; name?: Name }, options?: CallOptions): Promise<Grant>;
  /** End all of another account's sessions: DELETE /admin/users/{id}/sessions */
  endUserSessions(id: string, options?: CallOptions): Promise<void>;
  /** Remove another account's second factor: DELETE /admin/users/{id}/totp */
  removeUserTotp(id: string, body?: { currentPassword?: CurrentPassword }, options?: CallOptions): Promise<void>;
  /** Get the server's key for Web Push: GET /push/key */
  getPushKey(options?: CallOptions): Promise<{ key: string }>;
  /** Have a browser get notifications: POST /push/subscriptions */
  createPushSubscription(body: { endpoint: string; keys: { p256dh: string; auth: string } }, options?: CallOptions): Promise<PushDevice>;
  /** List the browsers that get notifications, newest first: GET /push/subscriptions */
  listPushSubscriptions(options?: CallOptions): Promise<Array<PushDevice>>;
  /** End a browser's notifications: DELETE /push/subscriptions/{id} */
  deletePushSubscription(id: string, options?: CallOptions): Promise<void>;
  /** Get what the account hears of: GET /users/me/notifications */
  getNotifications(options?: CallOptions): Promise<NotificationChoices>;
  /** Turn reminders, or word of assignments, on or off: PATCH /users/me/notifications */
  updateNotifications(body: { reminders?: boolean; assignments?: boolean }, options?: CallOptions): Promise<NotificationChoices>;
  /** Turn off the messages that a mail's link names: POST /unsubscribe */
  unsubscribe(query: { token: string }, options?: CallOptions): Promise<{ topic: "reminders" | "assignments" }>;
  /** Create a calendar feed: POST /calendar-feeds */
  createCalendarFeed(body: {
    workspaceId?: string | null;
    listId?: string | null;
    currentPassword?: CurrentPassword;
  }, options?: CallOptions): Promise<CalendarFeed>;
  /** List the calendar feeds, newest first: GET /calendar-feeds */
  listCalendarFeeds(options?: CallOptions): Promise<Array<CalendarFeed>>;
  /** End a calendar feed: DELETE /calendar-feeds/{id} */
  deleteCalendarFeed(id: string, options?: CallOptions): Promise<void>;
  /** Create a webhook: POST /webhooks */
  createWebhook(body: { url: string; events: Array<string>; currentPassword?: CurrentPassword }, options?: CallOptions): Promise<Webhook>;
  /** List the webhooks, newest first: GET /webhooks */
  listWebhooks(options?: CallOptions): Promise<Array<Webhook>>;
  /** Get a webhook: GET /webhooks/{id} */
  getWebhook(id: string, options?: CallOptions): Promise<Webhook>;
  /** Change a webhook, or turn it on or off: PATCH /webhooks/{id} */
  updateWebhook(id: string, body: {
    url?: string;
    events?: Array<string>;
    enabled?: boolean;
    currentPassword?: CurrentPassword;
  }, options?: CallOptions): Promise<Webhook>;
  /** Delete a webhook: DELETE /webhooks/{id} */
  deleteWebhook(id: string, options?: CallOptions): Promise<void>;
  /** List a webhook's last 100 attempts, newest first: GET /webhooks/{id}/deliveries */
  listWebhookDeliveries(id: string, options?: CallOptions): Promise<Array<WebhookDelivery>>;
  /** Send a webhook the event webhook.test: POST /webhooks/{id}/test */
  testWebhook(id: string, options?: CallOptions): Promise<{ id: Id }>;
  /** Create a webhook: POST /workspaces/{workspaceId}/webhooks */
  createWebhookInWorkspace(workspaceId: string, body: { url: string; events: Array<string>; currentPassword?: CurrentPassword }, options?: CallOptions): Promise<Webhook>;
  /** List the webhooks, newest first: GET /workspaces/{workspaceId}/webhooks */
  listWebhooksInWorkspace(workspaceId: string, options?: CallOptions): Promise<Array<Webhook>>;
  /** Get a webhook: GET /workspaces/{workspaceId}/webhooks/{id} */
  getWebhookInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<Webhook>;
  /** Change a webhook, or turn it on or off: PATCH /workspaces/{workspaceId}/webhooks/{id} */
  updateWebhookInWorkspace(workspaceId: string, id: string, body: {
    url?: string;
    events?: Array<string>;
    enabled?: boolean;
    currentPassword?: CurrentPassword;
  }, options?: CallOptions): Promise<Webhook>;
  /** Delete a webhook: DELETE /workspaces/{workspaceId}/webhooks/{id} */
  deleteWebhookInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<void>;
  /** List a webhook's last 100 attempts, newest first: GET /workspaces/{workspaceId}/webhooks/{id}/deliveries */
  listWebhookDeliveriesInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<Array<WebhookDelivery>>;
  /** Send a webhook the event webhook.test: POST /workspaces/{workspaceId}/webhooks/{id}/test */
  testWebhookInWorkspace(workspaceId: string, id: string, options?: CallOptions): Promise<{ id: Id }>;
  /** Create a webhook: POST /admin/webhooks */
  createWebhookForServer(body: { url: string; events: Array<string>; currentPassword?: CurrentPassword }, options?: CallOptions): Promise<Webhook>;
  /** List the webhooks, newest first: GET /admin/webhooks */
  listWebhooksForServer(options?: CallOptions): Promise<Array<Webhook>>;
  /** Get a webhook: GET /admin/webhooks/{id} */
  getWebhookForServer(id: string, options?: CallOptions): Promise<Webhook>;
  /** Change a webhook, or turn it on or off: PATCH /admin/webhooks/{id} */
  updateWebhookForServer(id: string, body: {
    url?: string;
    events?: Array<string>;
    enabled?: boolean;
    currentPassword?: CurrentPassword;
  }, options?: CallOptions): Promise<Webhook>;
  /** Delete a webhook: DELETE /admin/webhooks/{id} */
  deleteWebhookForServer(id: string, options?: CallOptions): Promise<void>;
  /** List a webhook's last 100 attempts, newest first: GET /admin/webhooks/{id}/deliveries */
  listWebhookDeliveriesForServer(id: string, options?: CallOptions): Promise<Array<WebhookDelivery>>;
  /** Send a webhook the event webhook.test: POST /admin/webhooks/{id}/test */
  testWebhookForServer(id: string, options?: CallOptions): Promise<{ id: Id }>;
  /** Get what an app asks for: GET /oauth/requests/{request} */
  showConsentRequest(request: string, options?: CallOptions): Promise<ConsentRequest>;
  /** Approve or deny what an app asks for: POST /oauth/requests/{request} */
  decideConsentRequest(request: string, body: {
    approve: boolean;
    workspaceIds?: Array<Id>;
    currentPassword?: CurrentPassword;
  }, options?: CallOptions): Promise<{ redirect: string | null }>;
  /** List the connected apps, newest first: GET /auth/apps */
  listConnectedApps(options?: CallOptions): Promise<Array<ConnectedApp>>;
  /** Disconnect an app: DELETE /auth/apps/{id} */
  disconnectApp(id: string, options?: CallOptions): Promise<void>;
  /** The process is alive: GET /health */
  live(options?: CallOptions): Promise<{ ok: true }>;
  /** This replica should get traffic: GET /health/ready */
  ready(options?: CallOptions): Promise<{ ok: true }>;
}

/** The lists that come in pages, for Client.all. */
export interface Lists {
  listUsers: { query: Parameters<Operations["listUsers"]>[0]; item: User };
  listTasks: { query: Parameters<Operations["listTasks"]>[0]; item: Task };
  listOwnActivity: { query: Parameters<Operations["listOwnActivity"]>[0]; item: ActivityEntry };
  listActivity: { query: Parameters<Operations["listActivity"]>[0]; item: ActivityEntry };
}

export type User = {
  id: Id;
  email: Email;
  name: Name;
  role: Role;
  emailVerified: boolean;
  emailProven: boolean;
  hasPassword: boolean;
  isActive: boolean;
  lastLoginAt: OptionalTime;
  createdAt: Time;
  updatedAt: Time;
};

export type Name = string | null;

export type CurrentPassword = string;

export type PageMeta = { nextCursor: string | null };

export type Email = string;

export type Role = "user" | "admin";

export type UserDetails = {
  id: Id;
  email: Email;
  name: Name;
  role: Role;
  emailVerified: boolean;
  emailProven: boolean;
  hasPassword: boolean;
  isActive: boolean;
  lastLoginAt: OptionalTime;
  createdAt: Time;
  updatedAt: Time;
  ways: Array<{ method: string; createdAt: Time }>;
};

export type Password = string;

export type Grant = {
  token: string | null;
  expiresAt: OptionalTime;
  refreshToken: string | null;
  user: User;
};

export type Session = {
  id: Id;
  createdAt: Time;
  lastUsedAt: Time;
  ip: string;
  userAgent: string | null;
  current: boolean;
};

export type Id = string;

export type OptionalTime = string | null;

export type SignInMethods = {
  appName: string;
  signup: boolean;
  mail: boolean;
  passwordMinLength: number;
  passkeys: boolean;
  emailCodes: boolean;
  providers: Array<{ name: string; label: string }>;
};

export type Task = {
  id: Id;
  title: string;
  description: string | null;
  completed: boolean;
  completedAt: OptionalTime;
  dueDate: string | null;
  labels: Array<string>;
  priority: "low" | "medium" | "high" | null;
  repeat: string | null;
  repeatFrom: "due" | "completion";
  nextId: string | null;
  listId: string | null;
  parentId: string | null;
  assigneeId: string | null;
  position: string | null;
  dueTime: string | null;
  timeZone: string | null;
  dueAt: OptionalTime;
  reminders: Array<number>;
  workspaceId: string | null;
  version: number;
  userId: Id;
  createdAt: Time;
  updatedAt: Time;
};

export type TaskList = {
  id: Id;
  name: string;
  color: string | null;
  position: string | null;
  archived: boolean;
  version: number;
};

export type TaskLabel = { name: string; open: number; total: number };

export type TaskOperation = {
  op: "create" | "update" | "delete";
  task?: Record<string, unknown>;
  id?: Id;
  patch?: Record<string, unknown>;
  ifVersion?: number;
};

export type TaskImport = {
  format: "json" | "csv" | "todoist" | "ics" | "zip";
  created: number;
  skipped: number;
  warnings: Array<{ line: number; message: string }>;
};

export type TotpStatus = { enabled: boolean; recoveryCodesLeft: number };

export type TotpSetup = { secret: string; uri: string; qr: string };

export type TotpCode = string;

export type RecoveryCodes = { recoveryCodes: Array<string> };

export type ConfirmationCode = string;

export type PasskeyOptions = { challenge: string } & Record<string, unknown>;

export type PasskeyCredential = Record<string, unknown>;

export type Passkey = { id: Id; name: string; createdAt: Time; lastUsedAt: OptionalTime };

export type Identity = { id: Id; provider: string; email: string | null; createdAt: Time };

export type ApiToken = {
  id: Id;
  name: string;
  scope: "read" | "write" | "admin" | "limited";
  scopes?: Array<string>;
  workspaceIds?: Array<Id>;
  createdAt: Time;
  expiresAt: OptionalTime;
  lastUsedAt: OptionalTime;
  token?: string;
};

export type ActivityEntry = {
  id: Id;
  at: Time;
  action: string;
  userId: Id;
  actorId: string | null;
  method: string | null;
  ip: string | null;
  userAgent: string | null;
};

export type Workspace = { id: Id; name: string; role: WorkspaceRole; createdAt: Time };

export type WorkspaceMember = { userId: Id; email: Email; name: Name; role: WorkspaceRole; joinedAt: Time };

export type WorkspaceRole = "owner" | "admin" | "member" | "viewer";

export type WorkspaceInvitation = {
  id: Id;
  email: Email;
  role: WorkspaceRole;
  expiresAt: Time;
  url: string | null;
};

export type WorkspaceOffer = { workspace: { id: Id; name: string }; email: Email; role: WorkspaceRole };

export type PushDevice = { id: Id; userAgent: string; current: boolean; createdAt: Time };

export type NotificationChoices = { reminders: boolean; assignments: boolean };

export type CalendarFeed = {
  id: Id;
  workspaceId: string | null;
  listId: string | null;
  createdAt: Time;
  url?: string;
};

export type Webhook = {
  id: Id;
  url: string;
  events: Array<string>;
  enabled: boolean;
  disabledReason: string | null;
  createdAt: Time;
  secret?: string;
};

export type WebhookDelivery = {
  id: string;
  type: string;
  succeeded: boolean;
  status: number | null;
  error: string | null;
  createdAt: Time;
};

export type ConsentRequest = {
  client: { id: string; name: string; byOperator: boolean };
  redirectUri: string | null;
  scopes: Array<{ name: string; description: string }>;
  resource: string;
  userCode: string | null;
  workspaces: Array<{ id: Id; name: string; role: string }>;
  needsConfirmation: boolean;
};

export type ConnectedApp = {
  id: Id;
  client: { id: string; name: string; byOperator: boolean };
  redirectUri: string | null;
  scopes: Array<{ name: string; description: string }>;
  resource: string;
  workspaceIds: Array<Id>;
  createdAt: Time;
  lastUsedAt: OptionalTime;
};

export type Time = string;
