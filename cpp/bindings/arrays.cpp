#include <algorithm>

#include "bindings/checked.h"
#include "game/node_arrays.h"
#include "game/preorder.h"
#include "game/rounded_sum.h"

namespace efgbnb {
namespace {

template <class T>
Array<T> checked_copy(const py::object& array, const char* name) {
    return to_array(checked_vector<T>(array.attr("ravel")(), name));
}

// Lends out the arrays of a dictionary, and keeps any that had to be converted alive.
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

// The first of the rows `first[i]` to `end[i]` whose miss rounding does not explain, or kNone.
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
    module.def("sibling_positions", [](const Tree& tree) {
        return to_array(without_gil([&] { return sibling_positions(parents(tree)); }));
    });
    module.def("first_unexplained_sum", &first_unexplained_sum);
}

}  // namespace efgbnb
