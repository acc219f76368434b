// Binds the game tree, its files, and the ways to make one from arrays and from parts.
#include <algorithm>
#include <memory>

#include "bindings/bindings.h"
#include "io/number.h"
#include "tree/formats/efg_writer.h"
#include "tree/formats/readers.h"
#include "tree/game/assembly.h"
#include "tree/game/fingerprint.h"
#include "tree/game/node_arrays.h"
#include "tree/game/paths.h"
#include "tree/game/payoff_sums.h"
#include "tree/transforms.h"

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

py::object required_field(const py::dict& fields, const char* name) {
    if (!fields.contains(name)) throw InputError(name + std::string(" is missing"));
    return fields[name];
}

// Bytes will not do, since they need not be UTF-8.
std::string to_text(const py::handle& text, const char* name) {
    if (!py::isinstance<py::str>(text)) throw InputError(name + std::string(" must be text"));
    return py::reinterpret_borrow<py::str>(text);
}

std::vector<std::string> to_texts(const py::handle& texts, const char* name) {
    if (!py::isinstance<py::list>(texts) && !py::isinstance<py::tuple>(texts))
        throw InputError(name + std::string(" must be a list"));
    std::vector<std::string> result;
    result.reserve(py::len(texts));
    for (const py::handle& text : texts) result.push_back(to_text(text, name));
    return result;
}

Tree tree_with_header(const py::dict& fields) {
    Tree tree;
    tree.title = to_text(required_field(fields, "title"), "title");
    tree.comment = to_text(required_field(fields, "comment"), "comment");
    tree.player_names = to_texts(required_field(fields, "player_names"), "player_names");
    return tree;
}

Tree tree_of_fields(const py::dict& fields) {
    Tree tree = tree_with_header(fields);
    tree.texts = to_texts(required_field(fields, "texts"), "texts");
    for_each_array([&]<class T>(const char* name, std::vector<T> Tree::* member) {
        tree.*member = checked_vector<T>(required_field(fields, name), name);
    });
    without_gil([&] { tree.validate(); });
    return tree;
}

py::dict fields_of_tree(const py::object& tree) {
    py::dict fields;
    for (const char* name : {"title", "comment", "player_names", "texts"})
        fields[name] = tree.attr(name);
    for_each_array([&](const char* name, auto) { fields[name] = tree.attr(name); });
    return fields;
}

py::tuple lookup(const Tree& tree, const py::handle& source) {
    const Indices indices = checked_vector<Index>(source, "indices");
    py::tuple texts(indices.size());
    for (std::size_t i = 0; i < indices.size(); ++i) texts[i] = py::str(tree.texts.at(indices[i]));
    return texts;
}

ReadingLimits to_limits(const py::handle& limits) {
    const auto get = [&](const char* name) {
        const Index limit = limits.attr(name).cast<Index>();
        if (limit < 1) throw InputError(name + std::string(" must be positive"));
        return limit;
    };
    return {get("max_nodes"), get("max_players"), get("max_token_length"), get("max_number_length"),
            get("max_exponent_length")};
}

template <Reading (*read)(TextSource, const ReadingLimits&)>
std::pair<Tree, std::vector<std::string>> read_pieces(const py::iterable& source,
                                                      const py::handle& python_limits) {
    const ReadingLimits limits = to_limits(python_limits);
    const py::iterator pieces = py::iter(source);
    const auto append = [&](std::string& text) {
        const py::gil_scoped_acquire acquire;
        const auto piece = py::reinterpret_steal<py::object>(PyIter_Next(pieces.ptr()));
        if (PyErr_Occurred()) throw py::error_already_set();
        if (piece) text += std::string_view(py::bytes(piece));
        return bool(piece);
    };
    Reading reading = without_gil([&] { return read(append, limits); });
    return {std::move(reading.tree), std::move(reading.warnings)};
}

// A function that gives the next piece of the file, and at the end "". It keeps the tree alive.
py::cpp_function efg_writer(const py::object& tree, EfgWriter::Respellings respellings) {
    const auto writer =
        std::make_shared<EfgWriter>(tree.cast<const Tree&>(), std::move(respellings));
    return py::cpp_function([tree, writer] { return writer->next_piece(); });
}

}  // namespace

void bind_game(py::module_& module) {
    py::class_<Tree> tree(module, "Tree");
    tree.def(py::init(&tree_of_fields))
        // Not py::pickle, which ends the process under pickle's protocols 0 and 1.
        .def("__reduce__",
             [](const py::object& self) {
                 return py::make_tuple(py::type::of(self), py::make_tuple(fields_of_tree(self)));
             })
        .def("fields", &fields_of_tree)
        .def_readonly("title", &Tree::title)
        .def_readonly("comment", &Tree::comment)
        .def_readonly("player_names", &Tree::player_names)
        .def_readonly("texts", &Tree::texts)
        .def("lookup", &lookup)
        .def("parents",
             [](const Tree& self) { return to_array(without_gil([&] { return parents(self); })); })
        .def("moves",
             [](const Tree& self) { return to_array(without_gil([&] { return moves(self); })); })
        .def("path_totals",
             [](const Tree& self) {
                 const PathTotals totals = without_gil([&] { return path_totals(self); });
                 return std::tuple(to_array(totals.total_of_node), totals.earlier, totals.outcome);
             })
        .def("reached_infosets",
             [](const Tree& self, Index player, const py::handle& source) {
                 const Reals played = checked_reals(source, "played");
                 return without_gil([&] { return reached_infosets(self, player, played); });
             })
        .def("fingerprint",
             [](const Tree& self, Index player) {
                 const auto [shape, payoffs, chances] =
                     without_gil([&] { return fingerprint(self, player); });
                 return std::tuple(shape, payoffs.value, payoffs.size, chances.value, chances.size);
             })
        .def("refined",
             [](const Tree& self, Index player) {
                 return without_gil([&] { return refined(self, player); });
             })
        .def("merged",
             [](const Tree& self, Index player, const py::handle& leaders,
                const std::vector<std::pair<Index, py::str>>& given) {
                 const Indices leader_of_set = checked_vector<Index>(leaders, "leaders");
                 const std::vector<std::pair<Index, std::string>> labels(given.begin(),
                                                                         given.end());
                 return without_gil([&] { return merged(self, player, leader_of_set, labels); });
             })
        .def("depth", &depth, WithoutGil())
        .def("unequal_sums", &unequal_sums, WithoutGil());
    refuse_unconstructed<Tree>();
    for_each_array([&](const char* name, auto member) { def_view(tree, name, member); });

    module.def("read_efg", &read_pieces<read_efg>);
    module.def("read_lite_efg", &read_pieces<read_lite_efg>);
    module.def("efg_writer", &efg_writer);
}

namespace {

template <class T>
Array<T> checked_copy(const py::object& array, const char* name) {
    return to_array(checked_vector<T>(array.attr("ravel")(), name));
}

// Gives views of the arrays in a dictionary, and keeps alive any that had to be converted.
class FieldReader {
  public:
    explicit FieldReader(const py::dict& fields) : fields_(fields) {}

    template <class T>
    void read(const char* name, std::span<const T>& target) {
        if (!fields_.contains(name)) return;
        const py::object given = fields_[name];
        // An array of the right type is used as it is, since it may be huge.
        const auto array =
            py::isinstance<Array<T>>(given) ? given.cast<Array<T>>() : checked_copy<T>(given, name);
        kept_.push_back(array);
        target = {array.data(), std::size_t(array.size())};
    }

  private:
    const py::dict& fields_;
    std::vector<py::object> kept_;
};

// The arrays are read without the GIL, so those that hold indices must be the caller's own copies.
std::pair<Tree, std::vector<std::string>> tree_from_nodes(const py::dict& fields) {
    Tree tree;
    tree.title = fields["title"].cast<std::string>();
    tree.comment = fields["comment"].cast<std::string>();
    tree.player_names = fields["player_names"].cast<std::vector<std::string>>();
    tree.texts = fields["texts"].cast<std::vector<std::string>>();

    NodeArrays arrays;
    arrays.parent = checked_vector<Index>(fields["parent"], "parent");
    arrays.infoset_is_number = fields["infoset_is_number"].cast<bool>();
    arrays.probability_epsilon = fields["probability_epsilon"].cast<double>();
    FieldReader reader(fields);
    reader.read("player", arrays.player);
    reader.read("action", arrays.action);
    reader.read("infoset", arrays.infoset);
    reader.read("probability", arrays.probability);
    reader.read("payoffs", arrays.payoffs);
    reader.read("node_label", arrays.node_label);
    reader.read("infoset_label", arrays.infoset_label);
    reader.read("action_label", arrays.action_label);
    reader.read("text_of_probability", arrays.text_of_probability);
    reader.read("text_of_payoff", arrays.text_of_payoff);
    std::vector<std::string> warnings = without_gil([&] { return fill_tree(tree, arrays); });
    return {std::move(tree), std::move(warnings)};
}

// The members of an InfosetSpec, in their order.
using InfosetTuple = std::tuple<Index, std::int64_t, py::str, py::object, Reals, py::object>;

Tree tree_from_parts(const py::dict& fields) {
    Tree tree = tree_with_header(fields);
    const auto indices = [&](const char* name) {
        return checked_vector<Index>(required_field(fields, name), name);
    };
    tree.infoset_of_node = indices("infoset_of_node");
    tree.outcome_of_node = indices("outcome_of_node");
    tree.payoffs = checked_vector<double>(required_field(fields, "payoffs"), "payoffs");
    const auto spellings = to_texts(required_field(fields, "spellings"), "spellings");
    std::vector<InfosetSpec> infosets;
    for (const py::handle& item : required_field(fields, "infosets")) {
        const auto [player, number, label, actions, chances, texts] = item.cast<InfosetTuple>();
        InfosetSpec& set = infosets.emplace_back();
        set.player = player;
        set.number = number;
        set.label = label;
        set.actions = to_texts(actions, "actions");
        set.probabilities = chances;
        set.spellings = to_texts(texts, "spellings");
    }
    without_gil([&] { assemble(tree, infosets, spellings); });
    return tree;
}

// The first row of probabilities whose sum misses 1 by more than rounding explains, or kNone. Row i
// runs from `first[i]` up to `end[i]`.
Index first_unexplained_sum(const Array<double>& probabilities, const Array<Index>& first,
                            const Array<Index>& end) {
    const Reals values = to_vector(probabilities);
    const Indices firsts = to_vector(first), ends = to_vector(end);
    if (!std::ranges::all_of(values, [](double p) { return 0 <= p && p < kInfinity; }))
        throw py::value_error("a probability is negative or not finite");
    const py::gil_scoped_release release;
    for (Index row = 0; row < count(firsts); ++row) {
        if (row >= count(ends) || firsts[row] < 0 || firsts[row] >= ends[row] ||
            ends[row] > count(values))
            throw std::invalid_argument("a row is out of range");
        if (!rounding_explains(RealSpan(values).subspan(firsts[row], ends[row] - firsts[row])))
            return row;
    }
    return kNone;
}

}  // namespace

void bind_arrays(py::module_& module) {
    module.def("tree_from_nodes", &tree_from_nodes);
    module.def("tree_from_parts", &tree_from_parts);
    module.def("first_unexplained_sum", &first_unexplained_sum);
}

}  // namespace efgbnb
