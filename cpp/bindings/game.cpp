#include "bindings/bindings.h"
#include "efg/reader.h"

namespace efgbnb {
namespace {

template <class Visit>
void for_each_array(Visit visit) {
    visit("infoset_of_node", &Tree::infoset_of_node);
    visit("outcome_of_node", &Tree::outcome_of_node);
    visit("label_of_node", &Tree::label_of_node);
    visit("line_of_node", &Tree::line_of_node);
    visit("player_of_infoset", &Tree::player_of_infoset);
    visit("number_of_infoset", &Tree::number_of_infoset);
    visit("label_of_infoset", &Tree::label_of_infoset);
    visit("first_action", &Tree::first_action);
    visit("label_of_action", &Tree::label_of_action);
    visit("probability_of_action", &Tree::probability_of_action);
    visit("text_of_probability", &Tree::text_of_probability);
    visit("label_of_outcome", &Tree::label_of_outcome);
    visit("payoffs", &Tree::payoffs);
    visit("text_of_payoff", &Tree::text_of_payoff);
}

Tree from_fields(const py::dict& fields) {
    Tree tree;
    tree.title = fields["title"].cast<std::string>();
    tree.comment = fields["comment"].cast<std::string>();
    tree.player_names = fields["player_names"].cast<std::vector<std::string>>();
    tree.texts = fields["texts"].cast<std::vector<std::string>>();
    for_each_array([&]<class T>(const char* name, std::vector<T> Tree::* member) {
        tree.*member = to_vector(fields[name].cast<Array<T>>());
    });
    without_gil([&] { tree.validate(); });
    return tree;
}

py::dict to_fields(const py::object& tree) {
    py::dict fields;
    for (const char* name : {"title", "comment", "player_names", "texts"})
        fields[name] = tree.attr(name);
    for_each_array([&](const char* name, auto) { fields[name] = tree.attr(name); });
    return fields;
}

}  // namespace

void bind_game(py::module_& module) {
    py::class_<Tree> tree(module, "Tree");
    tree.def(py::init(&from_fields))
        .def(py::pickle(&to_fields, &from_fields))
        .def("fields", &to_fields)
        .def_readonly("title", &Tree::title)
        .def_readonly("comment", &Tree::comment)
        .def_readonly("player_names", &Tree::player_names)
        .def_readonly("texts", &Tree::texts)
        .def("lookup",
             [](const Tree& self, const Array<Index>& indices) {
                 py::tuple texts(indices.size());
                 for (py::ssize_t i = 0; i < indices.size(); ++i)
                     texts[i] = py::str(self.texts.at(indices.data()[i]));
                 return texts;
             })
        .def("parents",
             [](const Tree& self) { return to_array(without_gil([&] { return parents(self); })); })
        .def("depth", &depth, WithoutGil())
        .def("constant_sum_violation", &constant_sum_violation, WithoutGil());
    for_each_array([&](const char* name, auto member) { def_view(tree, name, member); });

    module.def("read_efg", [](const py::bytes& data) {
        const std::string_view text = data;
        Reading reading = without_gil([&] { return read_efg(text); });
        return std::pair(std::move(reading.tree), std::move(reading.warnings));
    });
}

}  // namespace efgbnb
