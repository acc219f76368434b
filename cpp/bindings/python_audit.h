// Passes a search's deductions to a test's object.
#pragma once

#include "bindings/bindings.h"
#include "tree/relaxation/audit.h"

namespace efgbnb {

// A restriction goes as (first, second, lower, upper), and a box as (lower, upper, restrictions on
// ratio variables), or as None if it is empty.
class PythonAudit : public Audit {
  public:
    explicit PythonAudit(py::handle listener) : listener_(listener) {}

    void narrowed(const Box& box, const Restrictions& restrictions, const Box& after) override {
        const py::gil_scoped_acquire acquire;
        listener_.attr("narrowed")(shown(box), shown(restrictions), shown(after));
    }
    void separated(const Box& box, const Cuts& cuts) override {
        const py::gil_scoped_acquire acquire;
        listener_.attr("separated")(shown(box), shown(cuts));
    }
    void bounded(const Box& box, const Goal& goal, double bound) override {
        const py::gil_scoped_acquire acquire;
        listener_.attr("bounded")(shown(box), goal.objective, goal.cutoff, bound);
    }
    void tightened(const Box& box, double cutoff, const Restriction& restriction) override {
        const py::gil_scoped_acquire acquire;
        listener_.attr("tightened")(shown(box), cutoff, shown(restriction));
    }
    void split(const Box& box, const std::vector<std::pair<Restriction, double>>& parts) override {
        const py::gil_scoped_acquire acquire;
        py::list listed;
        for (const auto& [part, bound] : parts) listed.append(py::make_tuple(shown(part), bound));
        listener_.attr("split")(shown(box), listed);
    }
    void discarded(const Box& box, double bound) override {
        const py::gil_scoped_acquire acquire;
        listener_.attr("discarded")(shown(box), bound);
    }

    // Each cut is `values . z[columns] >= lower - error`.
    static py::object shown(const CutPtr& cut) {
        return py::make_tuple(to_array(cut->columns), to_array(cut->values), cut->lower,
                              cut->error);
    }
    static py::object shown(const Restriction& restriction) {
        const auto [variable, interval] = restriction;
        return py::make_tuple(variable.first, variable.second, interval.lower, interval.upper);
    }
    template <class Item>
    static py::object shown(const std::vector<Item>& items) {
        py::list listed;
        for (const Item& item : items) listed.append(shown(item));
        return listed;
    }
    static py::object shown(const Box& box) {
        if (box.empty()) return py::none();
        return py::make_tuple(to_array(box.lower()), to_array(box.upper()),
                              shown(box.stated_ratios()));
    }

  private:
    py::handle listener_;
};

}  // namespace efgbnb
