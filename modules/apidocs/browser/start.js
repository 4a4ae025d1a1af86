// With no validatorUrl, Swagger UI calls no other origin.
SwaggerUIBundle({ url: new URL("../openapi.json", import.meta.url).pathname, dom_id: "#browser", deepLinking: true, validatorUrl: null });
