/** The part of swagger-ui-bundle.js that start.js uses. */
declare function SwaggerUIBundle(options: { url: string; dom_id: string; deepLinking: boolean; validatorUrl: null }): void;
