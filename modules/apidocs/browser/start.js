// With no validatorUrl, Swagger UI calls no other origin.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#browser", deepLinking: true, validatorUrl: null });
