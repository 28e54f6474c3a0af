// Without validatorUrl: null, the page would send its address to an outside validator.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#reference", deepLinking: true, validatorUrl: null });
