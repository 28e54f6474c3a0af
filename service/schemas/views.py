"""The shapes of the textbook views, which solver.analysis writes."""

from marshmallow import fields

from service.schemas.parts import Reply, by_name, flag, many, part, quantity, text, whole, word

NAMED_MODEL = {"$ref": "#/components/schemas/NamedModel"}


class StandardColumnSchema(Reply):
    name = text()
    kind = word(("variable", "slack", "surplus", "artificial"))
    source = text("The variable or constraint that it comes from.")


class ConversionSchema(Reply):
    kind = text("Such as `slack`, `negated_row`, `min_to_max` or `free_variable_split`.")
    subject = text("The variable or constraint converted.", null=True)
    detail = text()


class StandardFormSchema(Reply):
    sense = word(["max"])
    columns = many(part(StandardColumnSchema))
    objective = many(quantity())
    constant = quantity()
    row_names = many(text())
    rows = many(many(quantity()))
    rhs = many(quantity())
    basis = many(text())
    conversions = many(part(ConversionSchema))
    text = text("The form as equations.")


class DualVariableSchema(Reply):
    name = text()
    prices = word(("constraint", "bound"))
    source = text("The primal constraint, or the variable whose bound it is.")
    side = text(null=True)


class DualSchema(Reply):
    model = fields.Raw(required=True, metadata={"allOf": [NAMED_MODEL]})
    variables = many(part(DualVariableSchema))
    text = text("The dual as a person would type it.")


class BasicSolutionSchema(Reply):
    index = whole()
    basis = many(text())
    values = by_name(quantity(), "By column of the standard form.")
    variables = by_name(quantity(), "By variable of the model.")
    objective = quantity()
    feasible = flag()
    degenerate = flag()
    optimal = flag()
    neighbours = many(whole(), "The solutions one pivot away.")


class BasicSolutionsSchema(Reply):
    columns = many(text())
    candidates = whole("The sets of columns tried.")
    count = whole()
    feasible = whole()
    singular = whole()
    solutions = many(part(BasicSolutionSchema))


class OptimalSetSchema(Reply):
    objective = quantity()
    unique = flag()
    vertices = many(by_name(quantity()))
    rays = many(by_name(quantity()))
    lines = many(by_name(quantity()), "Directions that stay optimal both ways.")
    complete = flag("False if the search stopped at `limit`.")
    limit = whole()
    reason = text()
