window.SwaggerUIBundle({
  url: "/api/openapi.json",
  dom_id: "#docs",
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-Requested-With"] = "docs";
    return request;
  },
});
