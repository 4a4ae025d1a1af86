import { call, find, logIn, onSubmit } from "errand";

onSubmit(find("#demo", HTMLFormElement), async () => {
  const body = { email: "demo@example.com", password: "correct horse battery" };
  logIn(await call("POST", "/auth/signin", { body, anonymous: true }));
});
