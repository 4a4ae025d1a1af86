import { call, find, onSubmit } from "errand";

onSubmit(find("#rate", HTMLFormElement), async (value) => {
  await call("PUT", "/reviews", { body: { place: { name: value("place.name") }, stars: Number(value("stars")) } });
  return "Your review is saved.";
});
